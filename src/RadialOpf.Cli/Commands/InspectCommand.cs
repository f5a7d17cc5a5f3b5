using System.CommandLine;
using RadialOpf.Cli.Output;
using RadialOpf.Core;
using RadialOpf.Core.Inspection;
using RadialOpf.Core.Network;

namespace RadialOpf.Cli.Commands;

internal sealed class InspectCommand(Terminal terminal)
    : FeederCommand("inspect", "Summarise a feeder, and warn of what looks wrong.", terminal)
{
    protected override int Run(Feeder feeder, ParseResult parsed)
    {
        FeederInspection inspection = FeederInspector.Inspect(feeder);
        if (WantsJson(parsed))
            Terminal.Json(inspection);
        else
            Print(inspection);
        return ExitCode.Done;
    }

    private void Print(FeederInspection feeder)
    {
        string length = feeder.LongestPathKm is { } km ? $", {km:0.##} km to the furthest bus" : "";
        Terminal.Line($"{feeder.Name}: {(feeder.ThreePhase ? "three-phase" : "balanced")}, " +
            $"{string.Join(" / ", feeder.BaseKv)} kV{length}.");
        Terminal.Line($"Buses: {feeder.Buses:N0} supplied, {feeder.UnsuppliedBuses.Count:N0} unsupplied. " +
            $"Sources: {feeder.Sources}. Closed branches: {feeder.Branches:N0}, of which transformers: " +
            $"{feeder.Transformers:N0}.");
        Terminal.Table(["device", "count", "kW", "kvar"], feeder.Devices.Select(total =>
            new[] { Spelling.Word(total.Kind), $"{total.Count:N0}", $"{total.Kw:N1}", $"{total.Kvar:N1}" }));
        if (feeder.Flow is { } flow)
        {
            string loading = flow.MaxLoadingPct is { } most ? $", loading up to {most:0.#}%" : "";
            Terminal.Line($"At nameplate: import {flow.SourceKw:N1} kW, loss {flow.LossKw:N1} kW, " +
                $"voltage {flow.VMinPu:0.0000} to {flow.VMaxPu:0.0000} pu{loading}.");
        }
        Terminal.Line(feeder.Findings.Count == 0 ? "Nothing looks wrong." : "\nTo check:");
        foreach (Finding finding in feeder.Findings)
            Terminal.Line($"- {Spelling.Word(finding.Kind)}: {finding.Message}");
    }
}
