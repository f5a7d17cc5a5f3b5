using System.CommandLine;
using RadialOpf.Cli.Output;
using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Server.Web;
using RadialOpf.Server.Web.Views;
using RadialOpf.Studies.Analyses.Connections;
using RadialOpf.Studies.Analyses.Hosting;

namespace RadialOpf.Cli.Commands;

internal sealed class QueueCommand : CapacityCommand
{
    private readonly Option<OnOrOff> remedies;
    private readonly Option<string?> report;

    public QueueCommand(Terminal terminal) : base(
        "queue", "Take a feeder's applications in order, and give each its verdict.", terminal, "Their order is by date.")
    {
        remedies = Choice<OnOrOff>("--remedies", "Whether the cheap remedies are tried for those that fail.", "off");
        report = Text("--report", "Write a page for each project, to file with its application, as HTML.");
    }

    protected override int Run(Feeder feeder, ParseResult parsed)
    {
        Connections connections = Connect(parsed, feeder);
        var settings = new QueueAnalysis(Settings(parsed, connections)) { Remedies = Given(parsed, remedies) == OnOrOff.On };
        settings.Validate();
        QueueAnswer[] answers;
        using (var progress = new ProgressLine(Terminal, quietSeconds: 1))
        {
            int done = 0;
            answers = settings.Walk(
                connections.Members, connections.Substation,
                () => progress.Show(++done, settings.Queue!.Projects.Count, "projects"),
                CancellationToken.None);
        }
        QueueAnswer answer = answers[0];
        Terminal.Warn([.. answer.Warnings, .. answer.NotAssessed.Select(lacking => $"Not assessed: {lacking}.")]);
        if (WantsJson(parsed))
            Terminal.Json(answer with { Warnings = [.. feeder.Warnings, .. connections.Warnings, .. answer.Warnings] });
        else
            Print(answer, new(feeder.IsThreePhase));
        if (parsed.GetValue(report) is { } path)
        {
            FilingView Page(QueueRow row)
            {
                WhatIfRequest request = settings.InItsTurn(answer.Feeder, row, QueueAnswer.ByFeeder(answers));
                request = request with { Remedies = true, Margins = true, Settings = connections.Apply(request.Settings) };
                return new(request, WhatIf.Answer(feeder, request, threads: Threads(parsed)), feeder, WrittenAt(parsed));
            }
            string html = Filing.Render(Array.ConvertAll(answer.Projects, Page));
            OutputFile.Write(path, file => file.Write(html));
        }
        return answer.Projects.Any(row => row is { Limit: Limit.Collapse, MaxKw: 0 }) ? ExitCode.NoValidAnswer : ExitCode.Done;
    }

    private void Print(QueueAnswer answer, PlaceNames places)
    {
        Terminal.Table(
            ["Project", "Bus", "Kind", "kW", "Verdict", "Largest kW", "Limit", "At", "Hour"], answer.Projects.Select(row => new[]
        {
            row.Project, row.Bus, Spelling.Word(row.Kind), $"{row.Kw:N1}", row.Allowed ? "passes" : "fails",
            double.IsFinite(row.MaxKw) ? $"{row.MaxKw:N1}" : "",
            $"{Spelling.Word(row.Limit)}{(row.AlreadyViolated ? ", already broken" : "")}",
            places.At(row.Limit, row.At) ?? "", row.Hour ?? "",
        }));
        Terminal.Table(["Project", "Remedy", "Verdict", "Largest kW", "Next limit", "At"], answer.Remedies.Select(row => new[]
        {
            row.Project, row.Change, row.Allowed ? "passes" : "fails", HostingSummary.Kw(row.MaxKw), Spelling.Word(row.Limit),
            places.At(row.Limit, row.At) ?? "",
        }));
        QueueSummaryRow all = answer.ToSummary();
        Terminal.Line(
            $"{answer.Feeder}: {all.Passed:N0} of {all.Projects:N0} projects pass in their turn, " +
            $"with {all.PassedKw:N0} of {all.Kw:N0} kW, " +
            (answer.Profile is null ? "in one snapshot only." : $"over {answer.Hours:N0} hours of profile '{answer.Profile}'."));
        if (answer.Projects.Any(row => !row.Allowed && row.AlreadyViolated))
        {
            Terminal.Line(
                "Some fail on a limit that is broken without them. 'what-if --project NAME' says which settings lift it.");
        }
    }
}
