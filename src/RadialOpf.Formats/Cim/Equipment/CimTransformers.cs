using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Cim;

/// <summary>A PowerTransformer with its own ends is one transformer, and so is each tank of one that has tanks.</summary>
internal sealed class CimTransformers(CimAssembly feeder)
{
    // Keeps a delta from floating, with the value that OpenDSS uses.
    private const double AntiFloatPpm = 1;
    private const int MostTanks = 24;

    private readonly Dictionary<CimObject, CimTransformerDesign> types = [];

    public void Add(CimEquipment equipment)
    {
        CimObject bank = equipment.Item;
        if (!equipment.Terminals.All(CimTopology.IsConnected))
        {
            if (equipment.Nodes.Distinct().Count() > 1)
                throw bank.Fault("one of its terminals is disconnected, which is not modelled. Put an open switch there.");
            feeder.Warn(bank, "it is connected on one side only, and was left out with its no-load loss.");
            return;
        }
        var windings = new CimWindings(bank, feeder);
        ArraySegment<CimObject> tanks = bank.All("TransformerTank");
        if (tanks.Count > MostTanks)
            throw bank.Fault($"it has more than {MostTanks} tanks. Give each bank its own PowerTransformer.");

        // Where there are both, the ends only sum up the tanks. OpenDSS alone writes a bank of both, on separate terminals.
        if (tanks.Count == 0 || bank.All("PowerTransformerEnd").Any(IsBesideTanks))
        {
            CimObject[] ends = CimTransformerDesign.InOrder(bank, "PowerTransformerEnd");
            Add(equipment, bank, ends, new CimTransformerDesign(bank, ends, feeder), windings);
        }
        foreach (CimObject tank in tanks.Where(CimTopology.IsInService).OrderBy(tank => tank.Name, StringComparer.Ordinal))
        {
            CimObject[] ends = CimTransformerDesign.InOrder(tank.Whole(), "TransformerTankEnd");
            CimObject type = tank.Datasheet("TransformerTankInfo")
                ?? ((tank.Datasheet("PowerTransformerInfo") ?? bank.Datasheet("PowerTransformerInfo"))?.All("TransformerTankInfo")
                    is [var only] ? only : throw tank.Lacks("TransformerTankInfo"));
            if (!types.TryGetValue(type, out CimTransformerDesign? design))
                types[type] = design = new(type, CimTransformerDesign.InOrder(type, "TransformerEndInfo"), feeder);
            if (design.Ends.Length != ends.Length)
                throw tank.Fault("its ends are not as many as those of its TransformerTankInfo. Correct them.");
            Add(equipment, tank, ends, design, windings);
        }
    }

    private static bool IsBesideTanks(CimObject end) => end.One("Terminal")?.One("TransformerTankEnd") is null;

    private void Add(CimEquipment equipment, CimObject unit, CimObject[] ends, CimTransformerDesign design, CimWindings wiring)
    {
        CimObject[] terminals = Array.ConvertAll(ends, CimWindings.TerminalOf);
        CimTapChanger?[] changers = Array.ConvertAll(ends, end => CimTapChanger.Of(end, feeder));
        ThreePhaseWinding[] windings = [.. wiring.Of(ends, design)
            .Select((winding, k) => winding with { Tap = changers[k]?.Ratio(winding, design.Kv[k]) ?? 1 })];
        int phases = windings[0].Across.Length;
        double? LimitKva(int k) => new[]
        {
            feeder.Limits.Amps(terminals[k]) * windings[k].Kv * (phases == 1 ? 1 : windings[k].Delta ? Math.Sqrt(3) : 3),
            unit == equipment.Item || equipment.Item.All("TransformerTank").Count == 1
                ? feeder.Limits.Kva(terminals[k], unit)
                : null,
        }.Min();
        var transformer = new ThreePhaseTransformer
        {
            Name = feeder.Name("Transformer", unit.Name),
            Kva = design.Kva,
            RatingKva = (windings.Length == 2 ? new[] { LimitKva(0), LimitKva(1) }.Min() : LimitKva(0)) ?? design.Kva,
            XPct = design.XPct,
            NoLoadLossPct = design.CorePct.Real,
            MagnetizingPct = design.CorePct.Imaginary,
            AntiFloatPpm = AntiFloatPpm,
            Windings = windings,
            FileLine = feeder.LineOf(unit),
        };
        feeder.Transformers.Add(transformer);
        foreach (var (k, winding) in windings.Index())
        {
            int[] nodes = Array.ConvertAll(winding.Across, coil => coil[0]);
            feeder.AddTap(terminals[k], new(transformer.Name, k + 1, nodes, IsBranch: true));
        }
        if (changers.Any(changer => changer is not null))
            feeder.Later.Add((equipment, () => AddControl(equipment, transformer, changers, terminals)));
    }

    private void AddControl(CimEquipment equipment, ThreePhaseTransformer unit, CimTapChanger?[] changers, CimObject[] terminals)
    {
        int[] acting = [.. Enumerable.Range(0, changers.Length).Where(k => changers[k]?.Control is not null)];
        if (acting.Length > 1)
        {
            // The tap of a winding that feeds nothing moves no other voltage.
            int[] idle = Array.FindAll(acting, k => feeder.Model.At(CimTopology.NodeOf(terminals[k])!)
                .All(other => other.Item == equipment.Item || other.Kind == CimKind.Busbar));
            foreach (int k in idle)
                feeder.Warn(changers[k]!.Item, "its winding feeds nothing, so it stays at its step.");
            acting = [.. acting.Except(idle)];
        }
        if (acting.Length > 1)
            throw equipment.Item.Fault("two of its windings regulate, which is not modelled. Set one controlEnabled to false.");
        if (acting is [int only])
            feeder.Regulators.Add(new CimRegulator(changers[only]!, unit, only, feeder).Describe());
    }
}
