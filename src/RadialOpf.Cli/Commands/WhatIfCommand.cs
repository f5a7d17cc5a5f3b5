using System.CommandLine;
using System.Text.Json;
using RadialOpf.Cli.Output;
using RadialOpf.Cli.Remote;
using RadialOpf.Client;
using RadialOpf.Core;
using RadialOpf.Core.Connections;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Formats.Documents;
using RadialOpf.Formats.Json;
using RadialOpf.Server.Web;
using RadialOpf.Studies.Analyses.Connections;
using RadialOpf.Studies.Analyses.Hosting;

namespace RadialOpf.Cli.Commands;

internal sealed class WhatIfCommand : CapacityCommand
{
    private readonly Option<string?> bus, phases, project, report, server;
    private readonly Option<double?> kw;
    private readonly Option<bool> pvShaped, flexible, margins;
    private readonly Option<OnOrOff> remedies;

    public WhatIfCommand(Terminal terminal) : base("what-if", "Say whether a project may connect at a bus.", terminal)
    {
        bus = Text("--bus", "Where the project connects.");
        kw = Number("--kw", "Its size.");
        pvShaped = Flag("--pv-shaped", "It follows the profile's PV, rather than running at full power in every hour.");
        phases = Text("--phases", "Such as B. [default: all that the bus has]");
        project = Text("--project", "In place of --bus and --kw: a project of the queue, with those ahead of it that pass.");
        flexible = Flag("--flexible", "Say what it loses by accepting curtailment, over 8,760 hours.");
        remedies = Choice<OnOrOff>("--remedies", "Whether the cheap remedies are tried if it fails.");
        margins = Flag("--margins", "Give the size that each criterion allows alone.");
        report = Text("--report", "Write a page to file with the application, as HTML.");
        server = Text("--server", "Ask this server; its token is read from RADIALOPF_TOKEN. [default: compute here]");
    }

    protected override int Run(Feeder feeder, ParseResult parsed)
    {
        Connections connections = Connect(parsed, feeder);
        HostingAnalysis settings = Settings(parsed, connections);
        WhatIfRequest request = parsed.GetValue(project) is { } name ? InItsTurn(name, settings, connections, parsed) : new()
        {
            Bus = parsed.GetValue(bus) ?? throw new InputException("--bus is missing. Give the bus where the project connects."),
            Kw = parsed.GetValue(kw) ?? throw new InputException("--kw is missing. Give the project's size."),
            PvShaped = parsed.GetValue(pvShaped),
            Phases = parsed.GetValue(phases),
            Feeder = connections.Name,
            Settings = settings,
        };
        request = request with
        {
            Flexible = parsed.GetValue(flexible),
            Remedies = parsed.GetValue(remedies) == OnOrOff.On,
            Margins = parsed.GetValue(margins) || parsed.GetValue(report) is not null,
            Settings = connections.Apply(request.Settings with { Flexible = parsed.GetValue(flexible) }),
        };
        WhatIfAnswer answer = parsed.GetValue(server) is { } url ? AskAsync(url, feeder, request).GetAwaiter()
            .GetResult() : WhatIf.Answer(feeder, request, threads: Threads(parsed));
        Terminal.Warn(
        [
            .. new[] { answer.HeldDown }.OfType<string>(),
            .. answer.Warnings.Except([.. feeder.Warnings, .. connections.Warnings]),
            .. answer.NotAssessed.Select(lacking => $"Not assessed: {lacking}."),
        ]);
        if (WantsJson(parsed))
            Terminal.Json(answer);
        else
            WhatIfReport.Print(Terminal, answer, new(feeder.IsThreePhase));
        if (parsed.GetValue(report) is { } path)
            OutputFile.Write(path, file => file.Write(Filing.Render([new(request, answer, feeder, WrittenAt(parsed))])));
        return answer is { Limit: Limit.Collapse, HostingKw: 0 } ? ExitCode.NoValidAnswer : ExitCode.Done;
    }

    private static WhatIfRequest InItsTurn(string name, HostingAnalysis settings, Connections connections, ParseResult parsed)
    {
        if (connections.Queue is not { } queue
            || "--bus --kw --phases --server".Split(' ').Any(other => parsed.GetResult(other) is not null))
        {
            throw new InputException("--project needs --queue, and goes with none of --bus, --kw, --phases and --server.");
        }

        Project[] own = queue.On(connections.Name);
        int place = Array.FindIndex(own, each => each.Name == name);
        if (place < 0)
        {
            throw new InputException(
                $"The queue has no project '{name}' that counts.{Spelling.Nearest(name, own.Select(each => each.Name))}");
        }

        Project[] upToIt = [.. queue.Projects.TakeWhile(each => each != own[place]), own[place]];
        var walk = new QueueAnalysis(settings) { Queue = new(new() { Projects = upToIt }) };
        walk.Validate();
        QueueAnswer[] answers = walk.Walk(connections.Members, connections.Substation, null, CancellationToken.None);
        return walk.InItsTurn(connections.Name, answers[0].Projects[place], QueueAnswer.ByFeeder(answers));
    }

    private async Task<WhatIfAnswer> AskAsync(string url, Feeder feeder, WhatIfRequest request)
    {
        using RadialOpfClient client = ServerConnection.Open(url, Terminal);
        string hash = await client.UploadFeederAsync(FeederJson.Write(feeder));
        JsonElement answer = await client.WhatIfAsJsonAsync(
            hash, JsonSerializer.SerializeToElement(request, DocumentWriter.FileOptions), CancellationToken.None);
        return answer.Deserialize<WhatIfAnswer>(RadialOpfClient.Json)!;
    }
}
