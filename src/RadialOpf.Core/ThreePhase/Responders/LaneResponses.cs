using System.Numerics;
using System.Runtime.InteropServices;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// One lane's search for the powers at which every <see cref="Responder"/> agrees with the flow that those powers give. It is a
/// fixed point:
/// <code>
///   x = f(x)
///   x      presentKva   the complex power of each responding leg
///   f(x)   wantedKva    what the responders ask for, once the flow is solved at x
/// </code>
/// Both are divided by each leg's <c>UnitKva</c>, so that large and small devices count alike. The caller solves the flow and
/// calls <c>Advance</c> in turn. Each call takes one step of <c>Anderson</c>, limited in length, and writes the new powers into
/// the flow's scales.
/// </summary>
internal sealed class LaneResponses
{
    // A volt-var curve turns an error in its voltage into about twenty times as much of its power.
    private const double PowerPerVoltageTolerance = 100;

    // No step moves a leg by more than this share of its UnitKva, or of the largest residual if that is more, which keeps the
    // trial flows solvable.
    private const double LongestStep = 0.5;

    private readonly FlowPlan plan;
    private readonly LaneState state;
    private readonly int lane;
    private readonly Complex[] presentKva, wantedKva, x, residual;
    private readonly double[] unitKva;
    private readonly bool[] latches;
    private readonly HashSet<int> dispatched = [];
    private readonly Anderson search;

    public LaneResponses(FlowPlan plan, LaneState state, int lane)
    {
        (this.plan, this.state, this.lane) = (plan, state, lane);
        int count = plan.Responders.Legs.Count;
        (presentKva, wantedKva, x, residual) = (new Complex[count], new Complex[count], new Complex[count], new Complex[count]);
        unitKva = [.. plan.Responders.All.SelectMany(responder => Enumerable.Repeat(responder.UnitKva, responder.Count))];
        latches = new bool[2 * plan.Responders.Fleets];
        search = new Anderson(2 * count);
    }

    /// <summary>A set point takes the place of whatever the device would do by itself.</summary>
    public void Dispatch(int device) => dispatched.Add(device);

    public void EndDispatch() => dispatched.Clear();

    /// <summary>Starts a solve from the file's powers.</summary>
    public void Start()
    {
        Array.Clear(latches);
        foreach (Responder responder in plan.Responders.All)
        {
            presentKva.AsSpan(responder.First, responder.Count).Fill(responder.Device < 0 ? 0
                : plan.Network.Devices[responder.Device].InjectedKva * Sight.Multiplier(responder.Device) / responder.Count);
        }
        Apply();
    }

    /// <summary>Forgets the steps so far, as a tap or a capacitor has moved.</summary>
    public void Restart() => search.Restart();

    /// <summary>Moves the powers on, unless they suit the solved flow. Returns whether it did.</summary>
    public bool Advance(double tolerancePu)
    {
        foreach (Responder responder in plan.Responders.All)
        {
            Span<Complex> own = wantedKva.AsSpan(responder.First, responder.Count);
            if (dispatched.Contains(responder.Device))
                own.Clear();
            else
                responder.Want(Sight, own);
        }
        double worst = 0;
        for (int leg = 0; leg < x.Length; leg++)
        {
            (x[leg], residual[leg]) = (presentKva[leg] / unitKva[leg], (wantedKva[leg] - presentKva[leg]) / unitKva[leg]);
            worst = Math.Max(worst, residual[leg].Magnitude);
        }
        if (worst <= PowerPerVoltageTolerance * tolerancePu)
            return false;
        search.Step(MemoryMarshal.Cast<Complex, double>(x.AsSpan()), MemoryMarshal.Cast<Complex, double>(residual.AsSpan()));
        double longest = 0, allowed = LongestStep * Math.Max(1, worst);
        for (int leg = 0; leg < x.Length; leg++)
            longest = Math.Max(longest, (x[leg] - presentKva[leg] / unitKva[leg]).Magnitude);
        for (int leg = 0; leg < x.Length; leg++)
            presentKva[leg] += (x[leg] * unitKva[leg] - presentKva[leg]) * Math.Min(1, allowed / longest);
        Apply();
        return true;
    }

    /// <summary>The power of each supplier that sets its own.</summary>
    public List<ControlState> Describe()
    {
        var states = new List<ControlState>();
        foreach (Supplier supplier in plan.Responders.All.OfType<Supplier>().Where(each => !dispatched.Contains(each.Device)))
        {
            Complex kva = supplier.Total(Sight);
            ThreePhaseDevice own = supplier.Own;
            bool Reaches(double? limit) => Math.Abs(kva.Imaginary - limit ?? double.PositiveInfinity) < 1e-6 * supplier.UnitKva;
            if (own.Inverter is not null || supplier.Fleet is not null)
                states.Add(new ControlState(own.Name, "kw", kva.Real, AtLimit: false));
            if (own.Inverter is not null || own.Holds is not null)
            {
                states.Add(new ControlState(
                    own.Name, "kvar", kva.Imaginary, Reaches(own.Holds?.MinKvar) || Reaches(own.Holds?.MaxKvar)));
            }
        }
        return states;
    }

    public Complex Total(Supplier supplier) => supplier.Total(Sight);

    /// <summary>What a source feeds in beside its impedance, to hold its bus.</summary>
    public Complex HeldKva(WiredSource source)
    {
        Complex kva = 0;
        foreach (HeldSequence held in plan.Responders.All.OfType<HeldSequence>())
            kva += held.Source.Bus == source.Description.Bus ? held.Total(Sight) : 0;
        return kva;
    }

    private LaneSight Sight => new(plan, state, lane, presentKva, latches);

    private void Apply()
    {
        Span<double> scales = state.Scales.Span[(plan.FirstRespondingRow * Batch.Lanes + lane)..];
        for (int leg = 0; leg < presentKva.Length; leg++)
        {
            (scales[2 * leg * Batch.Lanes], scales[(2 * leg + 1) * Batch.Lanes]) =
                (presentKva[leg].Real, presentKva[leg].Imaginary);
        }
    }
}
