using RadialOpf.Core;
using RadialOpf.Core.Connections;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;
using RadialOpf.Studies.Analyses.Hosting;
using RadialOpf.Studies.Results;

namespace RadialOpf.Cli.Output;

/// <summary>One feeder's capacities, in the rows of the hosting analysis's tables.</summary>
internal sealed class HostingReport(Feeder feeder, HostingAnalysis settings, HostingOptions options, HostingResult result)
{
    private readonly FeederYear? year = options.Year;
    private readonly SubstationState? substation =
        options.Substation is null ? null : new SubstationCap(new HostingProblem(feeder, options), default).State;
    private readonly HostingRow[] buses = [.. result.Buses.Select(HostingRow.Of)];
    private readonly int hours = options.Year?.Hours.Count ?? 1;

    private IEnumerable<HostingHourRow> Hourly => settings.Hourly ? result.Buses.SelectMany(HostingHourRow.Of) : [];

    private IEnumerable<HostingFlexibleRow> Flexible => settings.Flexible ? result.Buses.Select(HostingFlexibleRow.Of) : [];

    private IEnumerable<HostingCriterionRow> Criteria =>
        settings.EachCriterion ? result.Buses.SelectMany(bus => HostingCriterionRow.Of(bus, result.NotAssessed)) : [];

    public object ToJson() => new
    {
        Feeder = feeder.Name,
        settings.Direction,
        Hours = hours,
        Profile = year?.Profile.Name,
        result.Converged,
        result.Judged,
        result.Search,
        result.Secondaries,
        Explanation = result.HeldDown?.Describe(remedy => remedy.Flags),
        result.HeldDown,
        Medians = HostingMedians.Of(buses, feeder.Layout),
        Buses = buses,
        Hourly,
        Criteria,
        Flexible,
        options.Queue,
        Substation = substation,
        result.NotAssessed,
        result.ExistingViolations,
        Warnings =
            (string[])[.. feeder.Warnings, .. year?.Warnings ?? [], .. settings.Queue?.Keys.Warnings ?? [], .. result.Warnings],
    };

    public void Print(Terminal terminal)
    {
        bool hasPv = buses.Any(row => row.PvKw is not null);
        int columns = year is null ? 6 : hasPv ? 9 : 7;
        string[] header = ["Bus", "kV", "Phases", "kW", "Limit", "At", "Hour", "PV-shaped kW", "PV limit"];
        terminal.Table(header[..columns], buses.Select(row => new[]
        {
            row.Bus, $"{row.Kv:0.###}", row.Phases ?? "", Kw(row.HostingKw),
            $"{Spelling.Word(row.Limit)}{(row.AlreadyViolated == true ? ", already broken" : "")}", At(row.Limit, row.At),
            row.Hour ?? "",
            Kw(row.PvKw),
            row.PvLimit is { } pv ? Spelling.Word(pv) : "",
        }[..columns]));
        terminal.Table(["Bus", "Criterion", "Status", "kW", "At", "Hour"], Criteria.Select(row => new[]
        {
            row.Bus, Spelling.Word(row.Criterion), Spelling.Word(row.Status), Kw(row.HostingKw), At(row.Criterion, row.At),
            row.Hour ?? "",
        }));
        terminal.Table(["Bus", "kW at 1% curtailed", "At 5%", "PV-shaped, at 1%", "At 5%"], Flexible.Select(row => new[]
        {
            row.Bus, Kw(row.OnePctKw), Kw(row.FivePctKw), Kw(row.PvOnePctKw), Kw(row.PvFivePctKw),
        }));
        foreach (BusCapacity bus in settings.Hourly ? result.Buses : [])
        {
            terminal.Table(["Bus", "Hour", "kW", "Limit", "At"], bus.Hourly.Select(row => new[]
            {
                bus.Bus, row.Hour?.Label ?? "", Kw(row.Kw), Spelling.Word(row.Limit), At(row.Limit, row.At),
            }));
        }
        string time = year is null
            ? "in one snapshot"
            : $"in all of {hours:N0} hours of profile '{year.Profile.Name}'";
        terminal.Line(
            $"{feeder.Name}: the {Spelling.Word(settings.Direction)} that each bus can take " +
            $"{time}{Words.Tally(buses.Select(row => row.Limit))}.");
        if (HostingMedians.Of(buses, feeder.Layout) is { PrimaryKw: { } primary } medians)
        {
            terminal.Line(
                $"The median primary bus takes {Kw(primary)} kW" + (medians is { ThreePhaseKw: { } trunk, LateralKw: { } lateral }
                ? $": {Kw(trunk)} kW among those with three phases, and {Kw(lateral)} kW among the others."
                : "."));
        }
        if (QueueWarnings.Tally(options.Queue) is { } queue)
            terminal.Line($"That is on top of {queue}.");
        if (substation is not null)
            terminal.Line(WhatIfReport.Describe(substation));
        if (result.HeldDown is { } held)
            terminal.Line($"{held.Buses:N0} of {held.OfBuses:N0} are held down by existing violations: see the first warning.");
        terminal.Line(result.Secondaries.Describe(result.Judged));
        terminal.Line("Each figure is for that bus alone. For several sites together, use 'radialopf envelope'.");
    }

    // A blank keeps the column set right, and the limit beside it says "unbounded".
    private string At(Limit limit, string? at) => new PlaceNames(feeder.IsThreePhase).At(limit, at) ?? "";

    private static string Kw(double? kw) => kw is { } value && double.IsFinite(value) ? HostingSummary.Kw(value) : "";
}
