using System.Runtime.CompilerServices;
using RadialOpf.Core.Hosting.Search;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Simd;

namespace RadialOpf.Core.Hosting.Zones;

/// <summary>
/// Judges a trial in a <see cref="ZoneModel"/> while regulators float, in two passes: once with the project, and once after it
/// has tripped with the taps held. It also limits the search's next step by the rule of <see cref="RegulatorMarch"/>. It reads
/// every watch, which costs little beside the rounds that the controls take to settle.
/// </summary>
internal sealed unsafe class FloatingJudge<T>(ZoneModel model, ZoneSolver<T> solver, ZoneJudge<T> judge)
    where T : unmanaged, ILanes<T>
{
    private readonly AlignedBuffer withProject = new(model.Watches.Length * T.Count);

    /// <summary>Judges the currents, and keeps the voltages.</summary>
    [MethodImpl(Kernel.Options)]
    public void ReadWithProject(T lanes)
    {
        foreach (WatchGroup group in model.Groups)
        {
            for (int watch = group.First; watch < group.End && judge.Counts(group); watch++)
            {
                if (group.Kind == WatchKind.Voltage)
                {
                    T.Store(T.Sqrt(judge.Read(model.Watches[watch], group.Zone).SquaredMagnitude),
                        ref withProject.Address[watch * T.Count]);
                }
                else
                {
                    judge.JudgeCurrent(watch, group, lanes);
                }
            }
        }
    }

    /// <summary>
    /// Judges the voltages once the solver has tripped the project, and returns the share by which it may grow.
    /// </summary>
    [MethodImpl(Kernel.Options)]
    public T JudgeTrip(T lanes)
    {
        const double Unjudged = 1e9;
        HostingProblem problem = model.Problem;
        judge.NewState();
        T ceiling = T.Broadcast(problem.Judges(Limit.Overvoltage) ? problem.Options.VMaxPu : Unjudged);
        T floor = T.Broadcast(problem.Judges(Limit.Undervoltage) ? problem.Options.VMinPu : -Unjudged);
        T mostChange = T.Broadcast(problem.Judges(Limit.VoltageChange) ? problem.Options.MaxVoltageChangePu : Unjudged);
        T unseen = T.Broadcast(RegulatorMarch.UnseenPu), stride = T.Broadcast(RegulatorMarch.StridePu);
        T pace = T.Broadcast(1 / Unjudged), leastRoom = T.Broadcast(Unjudged), tapMover = default;
        foreach (WatchGroup group in model.Groups)
        {
            for (int watch = group.First; watch < group.End && group.Kind == WatchKind.Voltage && judge.Counts(group); watch++)
            {
                T before = T.Load(ref solver.Block.Sizes[watch * T.Count]),
                now = T.Load(ref withProject.Address[watch * T.Count]);
                T tripped = T.Sqrt(judge.Read(model.Watches[watch], group.Zone).SquaredMagnitude), step = T.Abs(now - tripped);
                judge.OfferVoltage(watch, group.Zone, now, tripped, lanes);
                T above = T.Max(ceiling, before) - now, below = now - T.Min(floor, before);
                pace = T.Max(
                    pace, step / T.Min(T.Max(T.Select(T.LessThan(tripped, now), above, below) + unseen, unseen), stride));
                leastRoom = T.Min(T.Min(leastRoom, mostChange - step), T.Min(above, below));
                if (RegulatorMarch.MovesTaps(problem.Layout, problem.Layout.Nodes[model.Watches[watch].Element].Bus))
                    tapMover = T.Max(tapMover, step);
            }
        }
        T isNear = T.LessThan(leastRoom, T.Broadcast(RegulatorMarch.TapReachPu));
        return T.Broadcast(1) / T.Max(pace, isNear & tapMover * T.Broadcast(1 / RegulatorMarch.FineStridePu));
    }
}
