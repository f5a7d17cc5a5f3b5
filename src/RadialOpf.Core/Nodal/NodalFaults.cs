using RadialOpf.Core.Faults;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Nodal;

/// <summary>
/// Three-phase faults on a balanced feeder with loops. Only the size of the source's impedance is known, so each fault is offered
/// at several of its angles, and the worst of them counts.
/// </summary>
internal sealed class NodalFaults(NodalView view, double sourceFaultMva) : IFaultModel
{
    // Steps of 15° leave the least fault current within 0.25%.
    private const int AngleSteps = 6;

    private readonly Lazy<ThreePhaseFaults[]> studies = new(() =>
    [
        .. Enumerable.Range(0, AngleSteps + 1).Select(step => new ThreePhaseFaults(
            new ThreePhaseFeeder(view.Description.Behind(1000 * sourceFaultMva, Math.PI / 2 * step / AngleSteps)))),
    ]);

    public IEnumerable<Fault> At(int bus, int relayBranch) =>
        from study in studies.Value
        from fault in study.At(bus, relayBranch)
        select new Fault(
            fault.Amps / NodalDescription.Phases, project => fault.AmpsLostPerKva(project) / NodalDescription.Phases);
}
