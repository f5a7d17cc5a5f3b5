using RadialOpf.Server.Web.Serving;
using RadialOpf.Studies.Analyses.Hosting;
using RadialOpf.Studies.Results;
using RadialOpf.Testing;

namespace RadialOpf.App.Tests.Setup;

/// <summary>The study of <c>examples/town</c>: three-phase feeders with coordinates, substations and a queue.</summary>
internal sealed record Town(ResultFolder Results, Viewer Viewer)
{
    public string Url => $"{Viewer.Address}studies/{Results.Manifest.Study}";

    public static async Task<Town> StudyAsync(string folder)
    {
        CommandResult run = await Commands.RunAsync("run", Repository.PathOf("examples/town/study.yaml"), "--out", folder);
        Assert.True(run.ExitCode == 0, run.Error);
        return new(await ResultFolder.OpenAsync(folder), await Viewer.StartAsync(folder, port: 0));
    }

    public async Task<Dictionary<(string Feeder, string Bus), HostingRow>> CapacitiesAsync(string analysis) =>
        (await new AnalysisResults(Results, analysis).ReadAsync(HostingAnalysis.Table))
        .ToDictionary(entry => (entry.Feeder, entry.Row.Bus), entry => entry.Row);
}
