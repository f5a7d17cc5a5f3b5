using System.Text.Json;
using System.Text.Json.Serialization;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Formats.Documents;

namespace RadialOpf.Cli.Output;

/// <summary>Shows one power flow.</summary>
internal static class FlowReport
{
    private static readonly JsonSerializerOptions WithoutNulls =
        new(DocumentWriter.ResultOptions) { DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull };

    public static object ToJson(Feeder feeder, FlowResult flow)
    {
        double? Figure(double value) => flow.Converged ? value : null;
        return new
        {
            Feeder = feeder.Name,
            flow.Converged,
            flow.Iterations,
            LossKw = Figure(flow.LossKw),
            SourceKw = Figure(flow.SourceKw),
            SourceKvar = Figure(flow.SourceKvar),
            VMinPu = Figure(flow.VMinPu),
            VMaxPu = Figure(flow.VMaxPu),
            // Only three-phase feeders have the phase key.
            Buses = flow.Buses.Select(bus => JsonSerializer.SerializeToElement(bus, WithoutNulls)),
            flow.Branches,
            flow.Controls,
            feeder.UnsuppliedBuses,
            Warnings = feeder.Warnings.Concat(flow.Warnings),
        };
    }

    public static void Print(Terminal terminal, Feeder feeder, FlowResult flow)
    {
        if (!flow.Converged)
        {
            terminal.Line($"{feeder.Name}: no power flow solution.");
            return;
        }
        static string Place(BusVoltage bus) =>
            bus.Phase is null ? bus.Bus : $"{bus.Bus} phase {PhaseNames.OfNumber(bus.Phase.Value).Letters()}";
        string[] headings = ["Bus", "Voltage pu", "Angle deg", "To next phase or neutral pu"];
        int columns = flow.Buses.Any(bus => bus.VJudgedPu is not null) ? 4 : 3;
        terminal.Table(headings[..columns], flow.Buses.Select(bus => new[]
        {
            Place(bus), $"{bus.VPu:0.00000}", $"{bus.AngleDeg:0.000}", $"{bus.VJudgedPu:0.00000}",
        }[..columns]));
        string[] branchColumns = ["Branch", "From", "To", "kW", "kvar", "Current A", "Loss kW", "Loading %"];
        terminal.Table(branchColumns, flow.Branches.Select(branch => new[]
        {
            branch.Name, branch.From, branch.To, $"{branch.Kw:0.0}", $"{branch.Kvar:0.0}", $"{branch.CurrentA:0.0}",
            $"{branch.LossKw:0.000}",
            $"{branch.LoadingPct:0.0}",
        }));
        terminal.Table(["Control", "Setting", "Value", "At its limit"], flow.Controls.Select(control => new[]
        {
            control.Name, control.Quantity, $"{control.Value:0.#####}", control.AtLimit ? "yes" : "",
        }));
        string At(double vPu) => Place(flow.Buses.MinBy(bus => Math.Abs((bus.VJudgedPu ?? bus.VPu) - vPu))!);
        terminal.Line($"{feeder.Name}: converged in {flow.Iterations} iterations.");
        terminal.Line($"Source   {flow.SourceKw:N1} kW, {flow.SourceKvar:N1} kvar");
        terminal.Line($"Loss     {flow.LossKw:N3} kW");
        terminal.Line($"Voltage  {flow.VMinPu:0.0000} pu at {At(flow.VMinPu)} to {flow.VMaxPu:0.0000} pu at {At(flow.VMaxPu)}");
        if (flow.Branches.MaxBy(branch => branch.LoadingPct) is { LoadingPct: { } loading } busiest)
            terminal.Line($"Loading  up to {loading:0.0}% on {busiest.Name}");
    }
}
