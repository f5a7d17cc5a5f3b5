using System.CommandLine;
using System.Text.Json;
using RadialOpf.Cli.Output;
using RadialOpf.Cli.Remote;
using RadialOpf.Client;
using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Formats.Documents;
using RadialOpf.Formats.Json;
using RadialOpf.Studies.Analyses.Hosting;

namespace RadialOpf.Cli.Commands;

internal sealed class WhatIfCommand : CapacityCommand
{
    private readonly Option<string?> bus, server;
    private readonly Option<double?> kw;
    private readonly Option<bool> pvShaped;

    public WhatIfCommand(Terminal terminal) : base("what-if", "Say whether a unit may connect at a bus.", terminal)
    {
        bus = Text("--bus", "Where the unit connects.");
        kw = Number("--kw", "Its size.");
        pvShaped = Flag("--pv-shaped", "It follows the profile's PV, rather than running at full power in every hour.");
        server = Text("--server", "Ask this server; its token is read from RADIALOPF_TOKEN. [default: compute here]");
    }

    protected override int Run(Feeder feeder, ParseResult parsed)
    {
        var request = new WhatIfRequest
        {
            Bus = parsed.GetValue(bus) ?? throw new InputException("--bus is missing. Give the bus where the unit connects."),
            Kw = parsed.GetValue(kw) ?? throw new InputException("--kw is missing. Give the unit's size."),
            PvShaped = parsed.GetValue(pvShaped),
            Settings = Settings(parsed),
        };
        // An empty list would be left out of the request, and the server would take the default.
        request.Settings.Validate();
        WhatIfAnswer answer = parsed.GetValue(server) is { } url ? AskAsync(url, feeder, request).GetAwaiter()
            .GetResult() : WhatIf.Answer(feeder, request, threads: Threads(parsed));
        Terminal.Warn(
        [
            .. new[] { answer.HeldDown }.OfType<string>(), .. answer.Warnings.Except(feeder.Warnings),
            .. answer.NotAssessed.Select(lacking => $"Not assessed: {lacking}."),
        ]);
        if (WantsJson(parsed))
            Terminal.Json(answer);
        else
            Print(answer);
        return answer is { Limit: Limit.Collapse, HostingKw: 0 } ? ExitCode.NoValidAnswer : ExitCode.Done;
    }

    private async Task<WhatIfAnswer> AskAsync(string url, Feeder feeder, WhatIfRequest request)
    {
        using RadialOpfClient client = ServerConnection.Open(url, Terminal);
        string hash = await client.UploadFeederAsync(FeederJson.Write(feeder));
        return await client.WhatIfAsync<WhatIfAnswer>(
            hash, JsonSerializer.SerializeToElement(request, DocumentWriter.FileOptions), CancellationToken.None);
    }

    private void Print(WhatIfAnswer answer)
    {
        if (answer.Screen is { TightestBus: not null } screen)
        {
            string voltages = screen.BelowCeiling ? "within the ceiling" : "above the ceiling, which settles nothing";
            Terminal.Line($"Linear screen: up to {screen.LinearVPu:0.0000} pu at bus {screen.TightestBus}, {voltages}.");
            Terminal.Line(
                screen.ThreePhase ? "That is the tangent of the three-phase flow: an estimate, and no bound."
                : screen.C1Holds ? "Condition C1 holds with the unit."
                : $"Condition C1 fails with the unit, at line {screen.C1Line}.");
        }
        WhatIfFlow flow = answer.Flow;
        string when = answer.Hour is null ? "" : $" on {answer.Hour}";
        Terminal.Line($"The AC power flow with the unit{when}{(flow.Converged ? ":" : " has no solution.")}");
        string[][] rows =
        [
            ["Highest voltage, pu", $"{flow.VMaxPu:0.0000}", flow.VMaxAt ?? ""],
            ["Lowest voltage, pu", $"{flow.VMinPu:0.0000}", flow.VMinAt ?? ""],
            ["Voltage change at a trip, pu", $"{flow.VoltageChangePu:0.0000}", flow.VoltageChangeAt ?? ""],
            ["Highest loading, %", $"{flow.LoadingPct:0.0}", flow.LoadingAt ?? ""],
            ["Power from the source, kW", $"{flow.SourceKw:N1}", ""],
        ];
        Terminal.Table(["Quantity", "Value", "At"], rows.Where(row => row[1] != ""));
        Terminal.Line(answer.Verdict);
    }
}
