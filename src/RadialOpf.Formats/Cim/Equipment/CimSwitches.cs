using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Cim;

/// <summary>Switches and protective devices, which have no impedance. None trips.</summary>
internal static class CimSwitches
{
    /// <summary>The present state wins over the normal one. A pole is open if it or the whole switch says so.</summary>
    public static (int From, int To, bool Closed)[] Poles(CimEquipment equipment)
    {
        CimObject item = equipment.Item;
        bool? open = item.Flag("open") ?? item.One("SvSwitch")?.Flag("open");
        bool normallyOpen = item.Flag("normalOpen") ?? false;
        if (item.All("SwitchPhase") is not { Count: > 0 } phases)
            return Array.ConvertAll(CimPhases.OfTerminal(equipment.Terminals[0]), node => (node, node, !(open ?? normallyOpen)));
        (int From, int To, bool Closed)[] poles = [.. phases.Select(phase =>
        {
            int from = CimPhases.Single(phase, "phaseSide1");
            bool closed = open != true && (phase.Flag("closed") ?? !(open ?? (normallyOpen || phase.Flag("normalOpen") == true)));
            return (From: from, phase.Has("phaseSide2") ? CimPhases.Single(phase, "phaseSide2") : from, closed);
        }).Where(pole => pole.From != CimPhases.Neutral).Order()];
        return poles.Length > 0 && poles.All(pole => pole.To != CimPhases.Neutral)
            && poles.DistinctBy(pole => pole.From).Count() == poles.Length
            ? poles
            : throw item.Fault("each SwitchPhase must join two phases, and no phase may come twice. Correct them.");
    }

    public static void Add(CimEquipment equipment, CimAssembly feeder)
    {
        if (!equipment.Terminals.All(CimTopology.IsConnected))
            return;
        CimObject item = equipment.Item;
        var poles = Poles(equipment);
        string from = feeder.Buses.At(equipment.Terminals[0]);
        double[] none = new double[Triangle.Length(poles.Length)];
        IEnumerable<double?> ratings = item.All("SwitchPhase").Append(item).Select(part => part.IfPositive("ratedCurrent"));
        CimLines.Join(equipment, feeder, new ThreePhaseLine
        {
            Name = feeder.Name("Switch", item.Name),
            From = from,
            FromNodes = Array.ConvertAll(poles, pole => pole.From),
            To = feeder.Buses.At(equipment.Terminals[1]),
            ToNodes = Array.ConvertAll(poles, pole => pole.Closed ? pole.To : -pole.To),
            RatingA = ratings.Append(feeder.Limits.AmpsOf(equipment, poles.Length, feeder.Buses.LevelOf(from))).Min(),
            Code = feeder.PlaceOf(new LineCode { ROhm = none, XOhm = none }),
            LengthKm = 0,
            Switch = true,
            FileLine = feeder.LineOf(item),
        });
    }
}
