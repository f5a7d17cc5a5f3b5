using System.CommandLine;
using System.Globalization;
using RadialOpf.Cli.Output;
using RadialOpf.Core;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Studies.Analyses;
using RadialOpf.Studies.Analyses.Hosting;

namespace RadialOpf.Cli.Commands;

/// <summary>A command with the settings of a hosting analysis as its options.</summary>
internal abstract class CapacityCommand : FeederCommand
{
    private static readonly Dictionary<string, Limit> CriterionWords =
        Enum.GetValues<Limit>().Where(limit => limit <= Limit.Protection).ToDictionary(
            limit => Spelling.Word(limit), StringComparer.OrdinalIgnoreCase);

    private readonly Func<ParseResult, Scales> scales;
    private readonly Option<HostingDirection> direction;
    private readonly Option<JudgedPart> judge;
    private readonly Option<BusLevel> level;
    private readonly Option<SearchMethod> search;
    private readonly Option<RegulatorMode> regulators;
    private readonly Option<InverterMode> inverter;
    private readonly Option<ReactiveFlow> reactive;
    private readonly Option<double?> vMin, vMax, change, worsening, powerFactor, faultMultiple, sourceFault;
    private readonly Option<string?> criteria, reverseAt, relays;
    private readonly Func<ParseResult, ProfileSource?> profile;
    private readonly Func<ParseResult, HoursSetting?> hours;

    protected CapacityCommand(string name, string description, Terminal terminal, string queueMeans = "They count as connected.")
        : base(name, description, terminal)
    {
        direction = Choice<HostingDirection>("--direction", "What is added.");
        judge = Choice<JudgedPart>("--judge", "Whose limits count. Planners judge the primary, which is above 1 kV.");
        level = Choice<BusLevel>("--level", "Which buses get a capacity.", byDefault: "primary with --judge primary, else all");
        profile = ProfileOption(
            "A year of load and PV: a CSV file, a workbook, builtin:synthetic, or own for each device's shape. [default: " +
            "one snapshot]");
        hours = HoursOption(576);
        scales = ScaleOptions();
        criteria = Text(
            "--criteria", $"Some of {string.Join(", ", CriterionWords.Keys)}, with commas between. [default: the first four]");
        vMin = Number("--v-min", "The voltage floor, per unit. [default: 0.95]");
        vMax = Number("--v-max", "The voltage ceiling, per unit. [default: 1.05]");
        change = Number("--max-voltage-change", "How far a voltage may step when the project trips, per unit. [default: 0.03]");
        worsening = Number(
            "--allowed-worsening", "How much worse a violation that is already there may get, per unit. [default: 0]");
        regulators = Choice<RegulatorMode>("--regulators", "Whether regulators and switched capacitors follow the project.");
        inverter = Choice<InverterMode>("--inverter", "A fixed power factor, or the curves of IEEE 1547 category B.");
        powerFactor = Number("--power-factor", "The project's power factor. [default: 1]");
        reactive = Choice<ReactiveFlow>("--reactive", "The sign of its reactive power.");
        reverseAt = Text("--reverse-flow-at", "The branches, or source, where power must not turn round, with commas between.");
        relays = Text("--relays", "Relays as BRANCH=PICKUP_AMPS, with commas between.");
        faultMultiple = Number("--fault-current-multiple", "The project's fault current over its rated current. [default: 1.2]");
        sourceFault = Number("--source-fault-mva", "The fault level at the source, which relays need on a balanced feeder.");
        search = Choice<SearchMethod>("--search", "full solves every bus and hour by whole-feeder power flows, as a check.");
        Connect = ConnectionOptions(queueMeans, withSubstation: true);
        Threads = ThreadsOption();
    }

    protected Func<ParseResult, Core.Network.Feeder, Connections> Connect { get; }

    protected Func<ParseResult, int> Threads { get; }

    protected static string[]? List(string? text) =>
        text?.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    protected HostingAnalysis Settings(ParseResult parsed, Connections connections)
    {
        var defaults = new HostingAnalysis();
        Scales scale = scales(parsed);
        return new HostingAnalysis
        {
            Direction = parsed.GetValue(direction),
            Judge = parsed.GetValue(judge),
            Level = Given(parsed, level),
            Search = parsed.GetValue(search),
            Profile = profile(parsed)?.Inline(""),
            Hours = hours(parsed),
            Queue = connections.Queue,
            LoadScale = scale.Load,
            PvScale = scale.Pv,
            CapScale = scale.Capacitor,
            Criteria = List(parsed.GetValue(criteria))?.Select(ToCriterion).ToArray(),
            VMinPu = parsed.GetValue(vMin) ?? defaults.VMinPu,
            VMaxPu = parsed.GetValue(vMax) ?? defaults.VMaxPu,
            MaxVoltageChangePu = parsed.GetValue(change) ?? defaults.MaxVoltageChangePu,
            AllowedWorseningPu = parsed.GetValue(worsening) ?? defaults.AllowedWorseningPu,
            Regulators = parsed.GetValue(regulators),
            Inverter = parsed.GetValue(inverter),
            PowerFactor = parsed.GetValue(powerFactor) ?? defaults.PowerFactor,
            Reactive = parsed.GetValue(reactive),
            ReverseFlowAt = List(parsed.GetValue(reverseAt)) ?? [],
            Relays = [.. (List(parsed.GetValue(relays)) ?? []).Select(ToRelay)],
            FaultCurrentMultiple = parsed.GetValue(faultMultiple) ?? defaults.FaultCurrentMultiple,
            SourceFaultMva = parsed.GetValue(sourceFault),
        };
    }

    private static Limit ToCriterion(string word) =>
        CriterionWords.TryGetValue(word, out Limit limit) ? limit : throw new InputException(
            $"--criteria has '{word}'.{Spelling.Suggest(word, CriterionWords.Keys)} The criteria are " +
            $"{string.Join(", ", CriterionWords.Keys)}.");

    private static RelayEntry ToRelay(string text) =>
        text.LastIndexOf('=') is > 0 and var at
            && double.TryParse(text[(at + 1)..], NumberStyles.Float, CultureInfo.InvariantCulture, out double amps)
            ? new RelayEntry { Branch = text[..at].Trim(), PickupA = amps }
            : throw new InputException($"--relays has '{text}'. Give a branch and its pickup in amperes, such as sub-a=400.");
}
