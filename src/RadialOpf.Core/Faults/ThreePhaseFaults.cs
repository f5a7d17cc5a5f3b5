using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Faults;

/// <summary>A fault of all phases, and where the bus is grounded, one of each phase to ground.</summary>
internal sealed class ThreePhaseFaults(ThreePhaseFeeder feeder) : IFaultModel
{
    private readonly Lazy<FaultStudy> study = new(() => new FaultStudy(feeder));

    public IEnumerable<Fault> At(int bus, int relayBranch)
    {
        ThreePhaseLayout layout = feeder.Buses;
        Probe[] probes = layout.NodeProbes[layout.FirstProbe[bus]..layout.FirstProbe[bus + 1]];
        int singlePhases = probes.Length > 1 && !probes[0].IsLineToLine ? probes.Length : 0;
        for (int phase = probes.Length == 0 ? 0 : -1; phase < singlePhases; phase++)
        {
            FaultAtRelay seen = study.Value.See(relayBranch, bus, phase < 0 ? null : phase);
            yield return new Fault(seen.Amps, seen.AmpsLostPerKva);
        }
    }
}
