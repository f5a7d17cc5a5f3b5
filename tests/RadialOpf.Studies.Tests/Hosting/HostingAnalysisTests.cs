using RadialOpf.Core;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;
using RadialOpf.Core.Synthetic;
using RadialOpf.Studies.Analyses;
using RadialOpf.Studies.Analyses.Hosting;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;
using RadialOpf.Testing;

namespace RadialOpf.Studies.Tests.Hosting;

public sealed class HostingAnalysisTests : IDisposable
{
    private readonly InProcessStudy study = new();

    public HostingAnalysisTests()
    {
        study.AddFeeder("weak.json", OneLine.With(loadKw: 1000, pvKw: 2000) with { Name = "weak" });
        study.AddFeeder("strong.json", OneLine.With(loadKw: 1000, pvKw: 0, ratingA: 500) with { Name = "strong" });
    }

    public void Dispose() => study.Dispose();

    [Fact]
    public async Task A_profile_file_gives_every_hour_of_a_leap_year_and_names_the_worst()
    {
        var noon = new DateTime(2024, 2, 29, 12, 0, 0);
        IEnumerable<DateTime> year = Enumerable.Range(0, 8784).Select(hour => new DateTime(2024, 1, 1).AddHours(hour));
        study.Folder.Write(
            "year.csv",
            "time,load,pv\n" + string.Concat(year.Select(time => $"{time:yyyy-MM-dd HH:mm},0.5,{(time == noon ? 1 : 0.1)}\n")));
        ResultFolder results = await RunAsync(
            "weak.json", "profile: year.csv, hours: 8760, hourly: true, buses: [a], criteria: [overvoltage]");
        HostingRow row = Assert.Single(await results.RowsAsync(HostingAnalysis.Table));
        Assert.Equal(OneLine.InjectionKw(1.05) - 1500, row.HostingKw, tolerance: 0.2);
        Assert.Equal((Limit.Overvoltage, "a", "02-29 12:00"), (row.Limit, row.At, row.Hour));
        HostingHourRow[] hours = await results.RowsAsync(HostingAnalysis.HourlyTable);
        Assert.Equal(Enumerable.Range(0, 8784), hours.Select(hour => hour.HourIndex));
        var settings = (HostingAnalysis)results.Manifest.Analyses[0].Settings;
        Assert.Equal(hours, settings.HoursOf(new BalancedFeeder(OneLine.With(1000, 2000)), "a"));
    }

    [Fact]
    public async Task The_summary_ranks_feeders_and_says_what_was_not_assessed()
    {
        ResultFolder results = await RunAsync("strong.json, weak.json", "profile: builtin:synthetic, each_criterion: true");
        SummarySection summary = Assert.Single(
            await results.Manifest.Analyses[0].Settings.SummariseAsync(new AnalysisResults(results, "hosting")));
        Assert.Equal(["weak", "strong"], summary.Rows.Select(row => row[0]));
        Assert.All(
            ["2 buses over 576 hours", "overvoltage 1", "voltage-change 1", "1 of 2 feeders lack the data", "is synthetic"],
            part => Assert.Contains(part, summary.Headline, StringComparison.Ordinal));
        Assert.Contains(
            new HostingCriterionRow("a", Limit.Thermal, CriterionStatus.NotAssessed, null, null, null),
            await results.RowsAsync(HostingAnalysis.ByCriterion));
    }

    [Fact]
    public async Task A_relay_that_names_a_feeder_is_on_that_feeder_only()
    {
        ResultFolder results = await RunAsync(
            "strong.json, weak.json",
            "source_fault_mva: 100, buses: [s], relays: [{branch: s-a, pickup_a: 830, feeder: strong}]");
        Assert.Equal(
            [Limit.Protection, Limit.Unbounded], (await results.RowsAsync(HostingAnalysis.Table)).Select(row => row.Limit));
        Assert.Contains(
            "protection: no relay", (await results.RowsAsync(HostingAnalysis.Summary))[1].NotAssessed, StringComparison.Ordinal);
    }

    [Fact]
    public async Task An_unknown_bus_fails_its_feeder_with_the_entry()
    {
        ResultFolder results = await RunAsync("weak.json", "buses: [a, nowhere]");
        Assert.Contains(
            "no bus 'nowhere' (entry 2 of the list)", Assert.Single(results.Manifest.Failures).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Slices_of_buses_and_hours_merge_into_the_answer_of_one_run()
    {
        BalancedFeeder feeder = SyntheticFeeder.Generate(60, seed: 3);
        var settings = new HostingAnalysis
        {
            Profile = new ProfileSource(SyntheticProfile.Year),
            Hours = new(8760),
            Inverter = InverterMode.VoltVar,
            Buses = [.. Enumerable.Range(43, 17).Select(bus => $"b{bus}"), "b43"],
        };
        var job = new JobContext(feeder, feeder.Name, 0, _ => throw new NotSupportedException(), CancellationToken.None);
        int units = settings.Size(FeederFacts.Of(feeder)).Slices;
        Assert.True(units > 2);
        ISliceMerger merger = settings.CreateMerger(job);
        for (int unit = 0; unit < units; unit++)
            merger.Add(settings.Run(job, unit));
        static object Sizes(HostingRow row) => (row.Bus, row.HostingKw, row.PvKw);
        Assert.Equal(
            HostingCapacity.Solve(feeder, settings.ToOptions(feeder)).Buses.Select(HostingRow.Of).Select(Sizes),
            new SliceOutput([.. merger.Finish()]).RowsOf(HostingAnalysis.Table).Select(Sizes));
    }

    [Theory]
    [InlineData("hours: 100, profile: builtin:synthetic", "hours is 100")]
    [InlineData("hours: 576", "need a profile")]
    [InlineData("profile: missing.csv", "missing.csv")]
    [InlineData("profile: builtin:sunny", "no profile 'builtin:sunny'")]
    [InlineData("profile: {load: [1], pv: [1]}", "8,760")]
    [InlineData("criteria: []", "one or more of the criteria")]
    [InlineData("criteria: [collapse]", "one or more of the criteria")]
    [InlineData("max_voltage_change_pu: 3", "3% is 0.03")]
    [InlineData("v_min_pu: 1.1", "floor below the ceiling")]
    [InlineData("power_factor: -0.95", "absorbing or injecting")]
    [InlineData("inverter: volt-var, direction: load", "for generation")]
    [InlineData("criteria: [thermal], relays: [{branch: s-a, pickup_a: 100}]", "Add protection")]
    [InlineData("buses: []", "list of buses is empty")]
    public async Task Bad_settings_are_refused_before_any_work(string settings, string message) => Assert.Contains(
        message, (await Assert.ThrowsAsync<InputException>(() => RunAsync("weak.json", settings))).Message,
        StringComparison.Ordinal);

    [Fact]
    public void What_if_agrees_with_the_capacity_on_either_side_of_it()
    {
        var feeder = new BalancedFeeder(OneLine.With(loadKw: 1000, pvKw: 2500));
        double kw = OneLine.InjectionKw(1.05) - 1500;
        WhatIfAnswer yes = WhatIf.Answer(feeder, new() { Bus = "a", Kw = kw - 1 }),
            no = WhatIf.Answer(feeder, new() { Bus = "a", Kw = kw + 1 });
        Assert.Equal((true, false, Limit.Overvoltage), (yes.Allowed, no.Allowed, no.Limit));
        Assert.Equal(OneLine.VoltagePu(kw + 1501), no.Flow.VMaxPu!.Value, tolerance: 1e-7);
        // The linear voltage is above the real one, so the screen alone would have refused.
        Assert.Equal(Math.Sqrt(1 + (kw + 1499) / 25_000), yes.Screen!.LinearVPu, tolerance: 1e-9);
        Assert.False(yes.Screen.BelowCeiling);
        Assert.False(
            WhatIf.Answer(feeder, new() { Bus = "a", Kw = 1e5, Settings = new() { Direction = HostingDirection.Load } })
                .Flow.Converged);
    }

    [Fact]
    public void A_question_from_outside_opens_no_file_and_survives_mutation()
    {
        var feeder = new BalancedFeeder(OneLine.With(1000, 0, ratingA: 200));
        string path = study.Folder.Write("secret.csv", "load\n1\n").Replace('\\', '/');
        WhatIfRequest request = WhatIfRequest.Parse($$$"""{"bus": "a", "kw": 1, "settings": {"profile": "{{{path}}}"}}""");
        Assert.Contains(
            "opens no file", Assert.Throws<InputException>(() => WhatIf.Answer(feeder, request)).Message,
            StringComparison.Ordinal);
        MutationFuzzer.Run(
            """
            {"bus": "a", "kw": 800, "settings": {"criteria": ["thermal", "protection", "reverse-flow"],
             "power_factor": 0.9, "load_scale": 0.5, "v_max_pu": 1.05,
             "reverse_flow_at": ["s-a"], "relays": [{"branch": "s-a", "pickup_a": 100}], "source_fault_mva": 50}}
            """,
            (string json) => WhatIf.Answer(feeder, WhatIfRequest.Parse(json)), rounds: 400, "inverter", "volt-var", "direction",
            "load");
    }

    private Task<ResultFolder> RunAsync(string feeders, string settings) =>
        study.RunAsync($"version: 1\nname: t\nfeeders: [{feeders}]\nanalyses:\n  - {{kind: hosting, {settings}}}\n");
}
