using RadialOpf.Core.Opf;
using RadialOpf.Server.Web.Parts;
using RadialOpf.Studies.Analyses.Opf;
using Column = RadialOpf.Server.Web.Parts.GridColumn<RadialOpf.Studies.Analyses.Opf.OpfDeviceRow>;

namespace RadialOpf.Server.Web.Views;

/// <summary>The set points at one operating point, and what their certificate proves, in plain words.</summary>
public sealed class DispatchView
{
    private const int MostDevices = 500, MostDevicesInReport = 12;
    private readonly OpfAnalysis settings;

    internal DispatchView(StudyView study, string feeder, IReadOnlyList<OpfRow> points, IReadOnlyList<OpfDeviceRow> devices)
    {
        settings = study.Choice.SettingsOf<OpfAnalysis>()!;
        (Here, Points) = (study.Query.Here, points);

        // Unless one is asked for, a point that is in trouble comes before those that are not.
        Point = study.Query.Number("point") is { } asked
            ? points[(int)Math.Clamp(asked, 0, points.Count - 1)]
            : points.OrderBy(point => point.Status == OpfStatus.Feasible ? 1 : point.Exact ? 2 : 0).First();
        Devices = Grid.Of(
            devices.Where(device => (device.LoadScale, device.PvScale) == (Point.LoadScale, Point.PvScale)),
            Here is null ? MostDevicesInReport : MostDevices,
            new Column("Device", device => device.Name),
            new Column("Bus", device => new Cell(device.Bus, study.BusLink(feeder, device.Bus))),
            new Column("Real power", device => Show.Number(device.Kw, 1)).Number("kW injected"),
            new Column("Reactive power", device => Show.Number(device.Kvar, 1)).Number("kvar injected"));
    }

    internal Address? Here { get; }

    internal IReadOnlyList<OpfRow> Points { get; }

    internal OpfRow Point { get; }

    internal Grid Devices { get; }

    internal string Tone =>
        Point.ObjectiveKw is null || Point.ThreePhaseMeetsLimits == false ? "bad" : Point.Exact ? "good" : "warn";

    private bool IsOnThreePhases => Point.Network == NetworkModel.ThreePhase;

    internal string Verdict => Point.Status switch
    {
        _ when Point is { ObjectiveKw: not null, ThreePhaseMeetsLimits: false } => "Not safe on the three phases",
        OpfStatus.Optimal when IsOnThreePhases => "Within 0.1% of the best",
        OpfStatus.Feasible => "Not proven optimal, but within every limit",
        OpfStatus.Inexact => "No dispatch found",
        OpfStatus.Optimal => Point.ThreePhaseMeetsLimits is null ? "Proven optimal" : "Optimal on the balanced equivalent",
        OpfStatus.Infeasible => "No dispatch meets the model's limits",
        OpfStatus.NodeLimit => "Not proven optimal",
        _ => "No answer",
    };

    internal IEnumerable<(string Check, string? Finding)> Certificate => new (string Check, string? Finding)[]
    {
        ($"Least {Show.Word(settings.Objective)}",
            Point.ObjectiveKw is { } reached ? $"{Objective(reached)} with these set points" : null),
        ("Lower bound", Point.BoundKw is { } bound
            ? $"No dispatch within the model's limits does better than {Objective(bound)}" +
                (IsOnThreePhases ? " at these taps." : ".")
            : null),
        ("Gap to that", Point is { Exact: false, GapPct: { } gap } ? Show.Number(gap, 2, "%") : null),
        ("Loss", Point.LossKw is null ? null : Show.Number(Point.LossKw, 1, " kW") +
            (Point.UncontrolledLossKw is { } before ? $", against {Show.Number(before, 1, " kW")} without control" : "")),
        ("PV curtailed", Point.CurtailedKw is { } curtailed ? Show.Number(curtailed, 1, " kW") : null),
        ("Condition C1", IsOnThreePhases ? null
            : Point.C1Holds
            ? "Holds: the lines and injections are of the kind for which the relaxation is exact."
            : "Fails at this operating point, so exactness is not promised in advance. Only the AC check can show it."),
        ("Three phases", Point.ThreePhaseMeetsLimits switch
        {
            _ when IsOnThreePhases => "Solved on the full three-phase model.",
            true => "The set points meet every limit on the full three-phase model too.",
            false => "The set points break a limit on the full three-phase model.",
            null => null,
        }),
    }.Where(line => line.Finding is not null);

    internal static string Describe(OpfRow point) => $"{100 * point.LoadScale:0.#}% load and {100 * point.PvScale:0.#}% PV";

    private string Objective(double value) =>
        Show.Number(value, 2, settings.Objective == OpfObjective.Cost ? " per hour" : " kW");
}
