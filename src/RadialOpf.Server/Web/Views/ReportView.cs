using RadialOpf.Query.Fleet;
using RadialOpf.Query.Maps;
using RadialOpf.Server.Web.Maps;
using RadialOpf.Server.Web.Parts;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Server.Web.Views;

/// <summary>The fleet's summary and its worst feeders, to send to a colleague.</summary>
public sealed class ReportView
{
    private const int MostMapped = 100;

    private ReportView(FleetView fleet, FindingsView findings, IReadOnlyList<FeederView> worst) =>
        (Fleet, Findings, Worst) = (fleet, findings, worst);

    internal FleetView Fleet { get; }

    /// <summary>Null unless several feeders lie together, and not too many for a file to send on.</summary>
    internal MapView? Map { get; private init; }

    internal Grid Models => Grid.Of(
        Fleet.Study.Manifest.Feeders, Fleet.Study.Manifest.Feeders.Count,
        new GridColumn<PlannedFeeder>("Feeder", feeder => feeder.Name),
        new GridColumn<PlannedFeeder>("SHA-256 of its model as it was read", feeder => feeder.Hash ?? "could not be read"));

    internal FindingsView Findings { get; }

    internal IReadOnlyList<FeederView> Worst { get; }

    internal static async Task<ReportView> LoadAsync(StudyView study, int worstFeeders)
    {
        var fleet = new FleetView(study);
        var worst = new List<FeederView>();
        foreach (FleetRow row in fleet.Worst().Take(worstFeeders))
            worst.Add(new FeederView(study, row.Feeder, await study.Results.ReadNetworkAsync(row.Name)));
        MapView? map = study.Manifest.Feeders.Count(FleetMap.MayShow) is > 1 and <= MostMapped
            ? new MapView(study, await FleetMaps.OfAsync(study.Results), MapTiles.None)
            : null;
        return new ReportView(fleet, await FindingsView.LoadAsync(study), worst) { Map = map?.IsCompact == true ? map : null };
    }
}
