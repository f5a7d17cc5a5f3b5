using System.CommandLine;
using RadialOpf.Cli.Output;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Cli.Commands;

internal sealed class FlowCommand : FeederCommand
{
    private readonly Func<ParseResult, Scales> scales;
    private readonly Option<OnOrOff> controls;

    public FlowCommand(Terminal terminal) : base("flow", "Solve the AC power flow of a feeder.", terminal)
    {
        scales = ScaleOptions();
        controls = Choice<OnOrOff>("--controls", "Whether a three-phase feeder's regulators and switched capacitors act.");
    }

    protected override int Run(Feeder feeder, ParseResult parsed)
    {
        ReturnMemory(feeder);
        FlowResult flow = FlowSolver.Solve(feeder, scales(parsed), parsed.GetValue(controls) == OnOrOff.On);
        ReturnMemory(feeder);
        Terminal.Warn(flow.Warnings);
        if (WantsJson(parsed))
            Terminal.Json(FlowReport.ToJson(feeder, flow));
        else
            FlowReport.Print(Terminal, feeder, flow);
        return flow.Converged ? ExitCode.Done : ExitCode.NoValidAnswer;
    }

    /// <summary>Each step on a large feeder leaves large arrays behind, which the collector would keep to the end.</summary>
    private static void ReturnMemory(Feeder feeder)
    {
        const int LargeNodes = 50_000;
        if (feeder.Layout.Nodes.Length >= LargeNodes)
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
    }
}
