using System.Numerics;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Local.Models;
using RadialOpf.Core.Opf.Model;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Opf.Unbalanced;

/// <summary>
/// What optimal power flow dispatches on a three-phase feeder: every PV system, the capacitors that have no control of their
/// own, and the generators and loads that the file gives a range.
/// </summary>
internal sealed class PhaseInjectors
{
    private readonly ThreePhaseFeeder feeder;
    private readonly ThreePhaseNetwork network;
    private readonly FlowLayout layout;
    private readonly OpfOptions options;
    private readonly PvMultiplier pvMultiplier;
    private readonly (int Device, CostCurve? Cost)[] dispatched;

    public PhaseInjectors(ThreePhaseFeeder feeder, OpfOptions options, PvMultiplier pvMultiplier)
    {
        (this.feeder, this.options, this.pvMultiplier) = (feeder, options, pvMultiplier);
        (network, layout) = (feeder.Network, feeder.Layout);
        HashSet<int> controlled = [.. network.Controls.Capacitors.Select(control => control.Device)];
        dispatched =
        [
            .. network.Devices.Index()
                .Where(each => each.Item.Element is ThreePhaseCapacitor bank
                    ? bank.Kvar > 0 && !controlled.Contains(each.Index)
                    : each.Item.Kind == DeviceKind.Pv || ((ThreePhaseDevice)each.Item.Element).Dispatch is not null)
                .Select(each => (each.Index, options.Objective == OpfObjective.Cost ? CostOf(each.Item) : null)),
        ];
    }

    public int Count => dispatched.Length;

    public bool HasCosts => Array.Exists(dispatched, each => each.Cost is not null);

    /// <summary>Where the devices that feed or draw real power at will are connected.</summary>
    public int[] ProjectBuses =>
        [.. dispatched.Select(each => layout.Devices[each.Device]).Where(own => own.Kind != DeviceKind.Capacitor)
            .Select(own => own.Bus)];

    /// <summary>The injectors of a scenario, which has a multiplier for every device.</summary>
    public Injector[] At(double[] multipliers) =>
        [.. dispatched.Select(each => Describe(each.Device, multipliers[each.Device]) with { Cost = each.Cost })];

    private static CostCurve? CostOf(NetworkElement device)
    {
        CostCurve? cost =
            CostCurve.From((device.Element as ThreePhaseDevice)?.Dispatch?.Cost, device.Element.Name, device.Element);
        return device.Kind == DeviceKind.Load ? cost?.Mirrored() : cost;
    }

    private Injector Describe(int place, double multiplier)
    {
        (NetworkElement element, FlowDevice flow) = (network.Devices[place], layout.Devices[place]);
        var injector = new Injector(flow.Name, flow.Kind, flow.Bus, place)
        {
            SizeKva = 0,
            Start = multiplier * new Complex(flow.Kw, flow.Kvar),
        };
        if (element.Element is ThreePhaseCapacitor bank)
        {
            double kvar = multiplier * element.InjectedKva.Imaginary;
            return injector with
            {
                Most = new(0, kvar),
                SizeKva = kvar,
                KwPerKvar = -bank.Kw / bank.Kvar,
                IsAdmittance = true,
                StepKvar = options.Capacitors == CapacitorMode.Switched ? kvar / bank.Steps : 0,
            };
        }

        // A device with a leg that has no supply keeps only the others' share of its ranges.
        var device = (ThreePhaseDevice)element.Element;
        double share = (double)feeder.Plan.LegsOf(place).Length / device.Across.Length;
        (Complex least, Complex most) = device.RangeAs(element.Kind);
        if (flow.Kind == DeviceKind.Pv)
        {
            double size = share * (pvMultiplier == PvMultiplier.Sunshine ? Math.Max(1, multiplier) : multiplier);
            return injector with
            {
                Least = new(share * multiplier * least.Real, size * least.Imaginary),
                Most = new(share * multiplier * most.Real, size * most.Imaginary),
                Kva = size * device.InverterKva,
                SizeKva = size * device.InverterKva,
            };
        }
        (least, most) = (share * multiplier * least, share * multiplier * most);
        injector = injector with
        {
            SizeKva = Math.Max(least.Magnitude, most.Magnitude),
            // A balanced feeder's capacitor is a constant injection, and so comes here.
            StepKvar = flow.Kind == DeviceKind.Capacitor && options.Capacitors == CapacitorMode.Switched ? most.Imaginary : 0,
        };
        return element.Kind == DeviceKind.Load
            ? injector
            with
            { Kind = DeviceKind.ControllableLoad, Least = -most, Most = -least, KvarPerKw = device.Kvar / device.Kw }
            : injector with { Least = least, Most = most };
    }
}
