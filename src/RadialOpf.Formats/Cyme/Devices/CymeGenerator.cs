using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Cyme;

/// <summary>PV, a generator or a battery, at a set power. Its data lie in several tables, linked by its number.</summary>
internal sealed class CymeGenerator(CymeCircuit circuit, CymeRow row, CymeSection section, string bus)
{
    private readonly string table = row.Table[..^"SETTING".Length];

    private CymeRow? Equipment => circuit.Tables.FindEquipment(row.Text("EqID", "EquipmentID"), table);

    // Utilities model most of their PV as electronically coupled generators.
    private bool IsPv => table is "PHOTOVOLTAIC" or "ELECTRONICCONVERTERGENERATOR";

    private bool IsBattery => table == "BESS";

    public void Add()
    {
        circuit.Unconfirmed(row, IsBattery ? "batteries" : IsPv ? "PV and electronically coupled generators" : "generators",
            IsBattery ? "They stay at their ActiveGeneration, or idle, whatever their controls."
            : $"They {(IsPv ? "count as PV, and " : "")}give their ActiveGeneration. A negative power factor absorbs kvar.");
        Level level = circuit.LevelOf(bus);
        var (delta, floats) = CymeLoads.Connection(row, level);
        int[] phases = row.Phases("EqPhase", "Phase") ?? section.Phases;
        int[][] legs = CymeLoads.Legs(phases, delta |= floats);
        if (legs is [] || legs.SelectMany(leg => leg).Except(section.Phases).Any(node => node != 0))
            throw row.Error("it is on phases that its section lacks. Correct its phases or its connection.");
        double count = row.Given("NumberOfGenerators") ?? 1;
        if (count != 1)
            circuit.Unconfirmed(row, "NumberOfGenerators", "The power and the rating are multiplied by it.");
        CymeRow? model = circuit.Tables.OfLoadModel(Linked("DGGENERATIONMODEL"));
        CymeRow? converter = Linked("CONVERTER").FirstOrDefault();
        Battery? battery = IsBattery ? ReadBattery(converter) : null;
        double kw = model?.Number("ActiveGeneration") ?? row.Number("ActiveGeneration")
            ?? (battery is null ? RatedKw() : -battery.IdleKw);
        if (converter?.Given("ActivePowerRating", "ConverterRating") is { } most && kw > most)
        {
            circuit.Warn(row, "its generation exceeds its converter's rating, and is cut to that.");
            kw = most;
        }
        if (kw < 0 && !IsBattery)
            throw row.Error("its ActiveGeneration is negative. Correct it, or make it a load.");
        double? factor =
            ControlledFactor() ?? model?.Number("PowerFactor") ?? row.Number("PowerFactor", "PF") ?? Equipment?.Number("PF");
        (IsBattery ? circuit.Storage : IsPv ? circuit.Pv : circuit.Generators).Add(new ThreePhaseDevice
        {
            Name = circuit.Name(IsBattery ? "Storage" : IsPv ? "PV" : "Generator", row.Id),
            Bus = bus,
            Across = legs,
            Kv = Decimals.Tidy(delta ? level.Kv : level.PhaseKv),
            Kw = count * kw,
            Kvar = kw == 0 || factor is null ? 0 : count * kw * CymeLoads.KvarPerKw(circuit, row, factor.Value),
            Kva = count * (converter?.Given("ConverterRating")
                ?? Equipment?.Given("KVA", "GeneratorRatedCapacity_KVA", "RatedCapacity")),
            Response = circuit.Response("generator", () => new() { Kind = ResponseKind.Generator, VMinPu = 0.7, VMaxPu = 2 }),
            Battery = battery,
        });
    }

    private CymeRow[] Linked(string other)
    {
        CymeRow[] rows = [.. circuit.Tables.Find(other, "DeviceNumber", row.Id).Take(1000).Select(each => each.Checked())];
        return rows.DistinctBy(each => each.Code("DeviceType")).Count() <= 1
            ? rows
            : throw row.Error("a generator of another kind has the same DeviceNumber. Rename one.");
    }

    private double RatedKw()
    {
        CymeRow equipment = circuit.Tables.Equipment(row, row.Text("EqID", "EquipmentID"), table);
        return table == "PHOTOVOLTAIC"
            ? row.Positive("NS") * row.Positive("NP") * equipment.Positive("MPPVoltage") * equipment.Positive("MPPCurrent") / 1000
            : equipment.Required("ActiveGeneration", "GeneratorRatedPower_KW", "RatedPower");
    }

    /// <summary>The percent power factor that a converter is set to, if any. Other controls are refused.</summary>
    private double? ControlledFactor()
    {
        if (row.Code("VoltageControlType", "ControlType") is not ("" or "1" or "FIXED") && table == "SYNCHRONOUSGENERATOR")
            throw row.Error("a generator that holds a voltage is not modelled. Give it a fixed generation and power factor.");
        double? factor = null;
        foreach (CymeRow control in Linked("CONVERTERCONTROLSETTING"))
        {
            factor = control.Code("ControlType") switch
            {
                "10" => control.Number("PowerFactor") ?? factor,
                "3" => 100,
                "2" when control.Number("FixedVarInjection") is null or 0 => 100,
                "" => factor,
                not ("0" or "1" or "2" or "5" or "6") when IsBattery => factor,
                _ => throw control.Error("its converter's control, such as volt-var or volt-watt, is not read. Set a fixed " +
                    "power factor, or delete its rows from [CONVERTER CONTROL SETTING]."),
            };
        }
        return factor;
    }

    private Battery ReadBattery(CymeRow? converter)
    {
        CymeRow equipment = circuit.Tables.Equipment(row, row.Text("EquipmentID", "EqID"), "BESS");
        double kwh = equipment.Positive("RatedStorageEnergy"), kw = equipment.Positive("MaxDischargingPower", "MaxChargingPower");
        return new Battery
        {
            RatedKw = Math.Min(kw, converter?.Given("ActivePowerRating", "ConverterRating") ?? kw),
            RatedKwh = kwh,
            StoredKwh = kwh * (row.Number("InitialSOC") ?? 100) / 100,
            ReserveKwh = kwh * (row.Number("MinimumSOC") ?? 0) / 100,
            ChargeEfficiencyPct = equipment.Given("ChargeEfficiency") ?? 100,
            DischargeEfficiencyPct = equipment.Given("DischargeEfficiency") ?? 100,
            IdleKw = equipment.Given("IdlingActiveLosses") ?? 0,
        };
    }
}
