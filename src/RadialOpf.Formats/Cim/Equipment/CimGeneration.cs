using System.Numerics;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Cim;

/// <summary>Inverters with their PV, batteries or turbines, and rotating machines. Each keeps the file's p and q.</summary>
internal sealed class CimGeneration(CimAssembly feeder)
{
    private static readonly VoltageResponse Steady = CimLoads.ConstantPower with { Kind = ResponseKind.Generator, VLowPu = 0 };

    private double KwUnit => feeder.Dialect.Kw;

    public void AddInverter(CimEquipment equipment)
    {
        if (!equipment.Nodes.Any())
            return;
        CimObject item = equipment.Item;
        RefuseControls(item);
        CimObject[] panels = [.. item.All("PhotovoltaicUnit")], batteries = [.. item.All("BatteryUnit")];
        int kinds = Math.Sign(panels.Length) + Math.Sign(batteries.Length)
            + Math.Sign(item.All("PowerElectronicsWindUnit").Count);
        if (kinds > 1)
            feeder.Warn(item, "devices of several kinds share its p and q, so it is a generator, which no profile scales.");
        bool isPv = kinds == 1 && panels.Length > 0, isStorage = kinds == 1 && batteries.Length > 0;

        // OpenDSS gives a single phase the ratedU of its three-phase system, so root 3 more than the level's means two phases.
        double? ratedKv = item.IfPositive("ratedU") * feeder.Dialect.Kv;
        var legs = new CimLegs(equipment, "PowerElectronicsConnectionPhase", feeder, (level, count) =>
            IsDelta(level, count) || (count == 1 && ratedKv is { } kv && CimBuses.Apart(kv, level.Kv * Math.Sqrt(3)) < 0.2));
        int sign = feeder.Dialect.GenerationSign;
        double? peakKw = isPv ? panels.Sum(unit => unit.Number("maxP") ?? 0) * KwUnit : null;
        if (peakKw > 0 && !item.Has("p") && !legs.All.Any(leg => leg.Phase?.Has("p") == true))
            feeder.Warn(item, "it has no p, so it gives the maxP of its panels.");
        VoltageResponse response = item.Number("maxIFault") is >= 1 and <= 2 and var most
            ? Steady with { Kind = ResponseKind.CurrentLimited, VMinPu = Math.Round(1 / most, 6) }
            : Steady;
        var devices = legs.Devices(
            isPv ? "PVSystem" : isStorage ? "Storage" : "Generator", sign, response,
            peakKw > 0 ? new Complex(sign * peakKw.Value, 0) : null);
        foreach (var (part, share) in devices)
        {
            ThreePhaseDevice device = part with { Kva = item.IfPositive("ratedS") * KwUnit * share };
            if (isPv)
                feeder.Pv.Add(AsPv(item, device, share));
            else if (isStorage)
                feeder.Storage.Add(device with { Battery = BatteryOf(batteries, device, share) });
            else
                feeder.Generators.Add(device);
        }
    }

    public void AddMachine(CimEquipment equipment)
    {
        if (!equipment.Nodes.Any())
            return;
        CimObject item = equipment.Item;
        RefuseControls(item);
        var legs = new CimLegs(equipment, item.Class + "Phase", feeder, IsDelta);
        bool isInduction = item.Is("AsynchronousMachine");
        bool isMotor = isInduction
            && (item.Word("asynchronousMachineType") ?? throw item.Lacks("asynchronousMachineType")) == "motor";
        var devices = legs.Devices(
            isMotor ? "Load" : "Generator", feeder.Dialect.GenerationSign, isMotor ? CimLoads.ConstantPower : Steady);
        foreach (var (part, share) in devices)
        {
            // An induction machine draws its kvar, and its type says which way its kW go.
            ThreePhaseDevice device = !isInduction ? part
                : part with { Kw = Math.Abs(part.Kw), Kvar = isMotor ? Math.Abs(part.Kvar) : 0 - Math.Abs(part.Kvar) };
            if (isMotor)
                feeder.Loads.Add(device);
            else
                feeder.Generators.Add(device with { Kva = item.IfPositive("ratedS") * KwUnit * share });
        }
    }

    /// <summary>These classes state no connection. Without a neutral for all phases, they lie between phases.</summary>
    private static bool IsDelta(CimLevel level, int legs) => !level.IsGrounded || (legs == 3 && level.CentreTap is not null);

    private void RefuseControls(CimObject item)
    {
        if (item.Flag("controlEnabled") != false
            && item.One("RegulatingControl") is { } control && control.Flag("enabled") != false)
        {
            if (control.Word("mode") is not ("powerfactor" or "reactivepower" or "activepower"))
                throw item.Fault("it regulates voltage, which is not modelled. Set controlEnabled to false to hold its q.");
            feeder.Warn(item, "its control is not run. It gives its own p and q.");
        }
        foreach (CimObject der in item.All("DERIEEEType1").Where(der => der.Flag("enabled") != false))
        {
            bool Has(string settings) => der.All(settings).Any(each => each.Flag("enabled") != false);
            if (Array.Find(["VoltVarSettings", "VoltWattSettings", "WattVarSettings"], Has) is { } curve)
                throw item.Fault($"its {curve} are not modelled. Set their enabled to false to hold its p and q.");
            if (Has("ConstantPowerFactorSettings") || Has("ConstantReactivePowerSettings"))
                feeder.Warn(item, "its control is not run. It gives its own p and q.");
        }
    }

    private ThreePhaseDevice AsPv(CimObject item, ThreePhaseDevice device, double share)
    {
        if (device.Kw == 0)
            feeder.Warn(item, "its p is zero, so it gives nothing under any profile. Set p to its output in full sun.");
        double? most = item.Number("maxQ") * KwUnit * share, least = item.Number("minQ") * KwUnit * share;
        return (most ?? least) is null || device.Kw < 0 ? device : device with
        {
            Dispatch = new() { MaxKvar = most < 0 ? 0 : most, MinKvar = least > 0 ? -least : least },
        };
    }

    private Battery BatteryOf(CimObject[] units, ThreePhaseDevice device, double share)
    {
        double Total(Func<CimObject, double> of) => units.Sum(of) * KwUnit * share;
        double kwh = Total(unit => unit.Positive("ratedE")), kw = Total(unit => unit.IfPositive("maxP") ?? 0);

        // The cells may be able to give more than the inverter passes.
        return new Battery
        {
            RatedKw = kw > 0 ? Math.Min(kw, device.Kva ?? kw) : device.InverterKva,
            RatedKwh = kwh,
            StoredKwh = Total(unit => unit.Number("storedE") ?? 0),
        };
    }
}
