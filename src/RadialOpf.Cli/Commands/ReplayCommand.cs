using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;
using RadialOpf.Cli.Output;
using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Formats.Documents;
using RadialOpf.Studies.Analyses;
using RadialOpf.Studies.Analyses.MonteCarlo;
using RadialOpf.Studies.Results;

namespace RadialOpf.Cli.Commands;

internal sealed class ReplayCommand : CliCommand
{
    private readonly Argument<string> folder;
    private readonly Option<string> feederName;
    private readonly Option<long> sample;
    private readonly Option<string?> analysisName;

    public ReplayCommand(Terminal terminal)
        : base("replay", "Solve one Monte-Carlo sample of a study again, in full detail.", terminal)
    {
        folder = Positional("DIR", "The study's result folder.");
        feederName = Declare(new Option<string>("--feeder") { Description = "The feeder's name in the study.", Required = true });
        sample = Declare(new Option<long>("--sample") { Description = "The index, as in monte_carlo_worst.", Required = true });
        analysisName = Text("--analysis", "Which analysis, if the study has several of this kind.");
    }

    protected override async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        ResultFolder results = await ResultFolder.OpenAsync(parsed.GetRequiredValue(folder));
        AnalysisEntry[] all = [.. results.Manifest.Analyses.Where(entry => entry.Settings is MonteCarloAnalysis)];
        if (all.Where(entry => entry.Name == (parsed.GetValue(analysisName) ?? entry.Name))
            .ToArray() is not [{ Settings: MonteCarloAnalysis analysis }])
        {
            throw new InputException(all.Length == 0
                ? "The study has no monte-carlo analysis."
                : $"Choose one with --analysis: {string.Join(", ", all.Select(entry => entry.Name))}.");
        }
        string name = parsed.GetRequiredValue(feederName);
        Feeder feeder = await results.ReadFeederAsync(name);
        var (flow, draws) = analysis.Replay(feeder, name, results.Manifest.Seed, parsed.GetValue(sample));
        Terminal.Warn(flow.Warnings);
        if (WantsJson(parsed))
        {
            JsonNode json = JsonSerializer.SerializeToNode(FlowReport.ToJson(feeder, flow), DocumentWriter.ResultOptions)!;
            json["sample"] = parsed.GetValue(sample);
            json["devices"] = JsonSerializer.SerializeToNode(
                draws.Select(draw => new { draw.Device.Name, draw.Device.Kind, draw.Multiplier }), DocumentWriter.ResultOptions);
            Terminal.Json(json);
        }
        else
        {
            Terminal.Table(
                ["Device", "Multiplier"], draws.Select(draw => new[] { draw.Device.Name, $"{draw.Multiplier:0.0000}" }));
            FlowReport.Print(Terminal, feeder, flow);
        }
        return flow.Converged ? ExitCode.Done : ExitCode.NoValidAnswer;
    }
}
