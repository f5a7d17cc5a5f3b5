using RadialOpf.Query.Fleet;

namespace RadialOpf.Server.Web.Views;

/// <summary>The fleet's summary and its worst feeders, to send to a colleague.</summary>
public sealed class ReportView
{
    private ReportView(FleetView fleet, FindingsView findings, IReadOnlyList<FeederView> worst) =>
        (Fleet, Findings, Worst) = (fleet, findings, worst);

    internal FleetView Fleet { get; }

    internal FindingsView Findings { get; }

    internal IReadOnlyList<FeederView> Worst { get; }

    internal static async Task<ReportView> LoadAsync(StudyView study, int worstFeeders)
    {
        var fleet = new FleetView(study);
        var worst = new List<FeederView>();
        foreach (FleetRow row in fleet.Worst().Take(worstFeeders))
            worst.Add(new FeederView(study, row.Feeder, await study.Results.ReadNetworkAsync(row.Name)));
        return new ReportView(fleet, await FindingsView.LoadAsync(study), worst);
    }
}
