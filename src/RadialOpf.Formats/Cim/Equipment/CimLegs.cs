using System.Numerics;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Cim;

/// <summary>One phase of a device, between two nodes, with the ...Phase object that describes it if there is one.</summary>
internal sealed record CimLeg(int[] Across, CimObject? Phase);

/// <summary>How a load, capacitor, inverter or machine is connected at its bus.</summary>
internal sealed class CimLegs
{
    private readonly CimAssembly feeder;
    private readonly CimEquipment equipment;

    /// <param name="equipment">It has one terminal.</param>
    /// <param name="phaseClass">The class that lists its phases.</param>
    /// <param name="feeder">Its feeder.</param>
    /// <param name="isDelta">For a class that has no phaseConnection: whether so many legs lie between phases at a level.</param>
    public CimLegs(CimEquipment equipment, string phaseClass, CimAssembly feeder, Func<CimLevel, int, bool>? isDelta = null)
    {
        (this.feeder, this.equipment) = (feeder, equipment);
        CimObject item = equipment.Item, terminal = equipment.Terminals[0];
        Bus = feeder.Buses.At(terminal);
        Level = feeder.Buses.LevelOf(Bus);
        (int[] Nodes, CimObject? Phase)[] listed = item.All(phaseClass) is { Count: > 0 } phases
            ? [.. phases.Select(phase => (Nodes: CimPhases.Of(phase, "phase") ?? throw phase.Lacks("phase"), (CimObject?)phase))
                .OrderBy(each => each.Nodes[0])]
            : [.. CimPhases.OfTerminal(terminal).Select(node => (new[] { node }, (CimObject?)null))];
        if (listed.Any(each => each.Nodes.Length > 2 || each.Nodes[0] == CimPhases.Neutral)
            || listed.DistinctBy(each => string.Concat(each.Nodes)).Count() < listed.Length)
        {
            throw item.Fault($"each {phaseClass} needs a phase of its own, and none may be N. Correct them.");
        }
        string? connection = item.Word("phaseConnection");
        if (connection is not (null or "d" or "y" or "yn" or "i" or "g"))
            throw item.Fault("its phaseConnection must be D, Y, Yn, I or G. Correct it.");
        IsDelta = connection is not null ? connection == "d"
            : isDelta?.Invoke(Level, listed.Length) ?? (!Level.IsGrounded && item.Flag("grounded") != true);
        bool splitPhase = Level.CentreTap is not null && listed.Length < 3 && listed.All(each =>
            CimPhases.IsSecondary(each.Phase ?? terminal, each.Phase is null ? "phases" : "phase"));

        // A terminal on two phases names one leg between them.
        if (IsDelta && listed is [{ Phase: null } first, var second])
            listed = [([first.Nodes[0], second.Nodes[0]], null)];
        int star = !IsDelta && connection == "y" && listed.Length == 3 && item.Flag("grounded") == false
            ? feeder.Buses.NewNode(Bus)
            : 0;
        All = Array.ConvertAll(listed, each => new CimLeg(
            each.Nodes switch
            {
                [_, > 0] => each.Nodes,
                _ when IsDelta && splitPhase => [1, 2],
                _ => [each.Nodes[0], IsDelta ? CimPhases.After(each.Nodes[0]) : star],
            },
            each.Phase));
    }

    public string Bus { get; }

    public CimLevel Level { get; }

    public bool IsDelta { get; }

    public CimLeg[] All { get; }

    /// <summary>Equal legs stay one device. Otherwise each becomes its own, named after its phase.</summary>
    public IEnumerable<(string Name, int[][] Across, double Kv, T Value)> Parts<T>(string kind, T[] ofLegs)
    {
        double[] kv = Array.ConvertAll(All, leg => Level.KvAcross(leg.Across));
        bool equal = ofLegs.Distinct().Count() == 1 && kv.Distinct().Count() == 1;
        foreach (int k in equal ? [0] : Enumerable.Range(0, All.Length))
        {
            int[][] across = equal ? Array.ConvertAll(All, leg => leg.Across) : [All[k].Across];
            string name = feeder.Name(kind, equipment.Item.Name + (equal ? "" : "." + CimPhases.Letters(across[0])));
            feeder.AddTap(equipment.Terminals[0], new(name, 1, Array.ConvertAll(across, leg => leg[0]), IsBranch: false));
            yield return (name, across, kv[k], ofLegs[k]);
        }
    }

    /// <summary>Devices with their phases' powers, or else equal parts of the whole, and each one's share of the legs.</summary>
    public List<(ThreePhaseDevice Device, double Share)> Devices(
        string kind, int sign, VoltageResponse response, Complex? fallback = null)
    {
        Complex? whole = PowerOf(equipment.Item);
        Complex?[] own = Array.ConvertAll(All, leg => leg.Phase is null ? null : PowerOf(leg.Phase));
        bool byPhase = own.All(power => power is not null);
        if (!byPhase && own.Any(power => power is not null))
            throw equipment.Item.Fault("only some of its phases have a p. Give it for all of them, or for none.");
        Complex total = byPhase ? own.Aggregate(Complex.Zero, (sum, power) => sum + power!.Value)
            : whole ?? fallback ?? throw equipment.Item.Lacks("p");
        if (byPhase && total == 0 && whole is { } stated)
            (byPhase, total) = (false, stated);
        if (whole is { } sum && (sum - total).Magnitude > 0.02 * total.Magnitude)
            feeder.Warn(equipment.Item, "the p and q of its phases do not add up to its own. Those of the phases were used.");
        int place = feeder.PlaceOf(response);
        return [.. Parts(kind, Array.ConvertAll(own, power => byPhase ? power!.Value : total / All.Length)).Select(part => (
            new ThreePhaseDevice
            {
                Name = part.Name,
                Bus = Bus,
                Across = part.Across,
                Kv = part.Kv,
                Kw = sign * part.Value.Real * part.Across.Length + 0.0,
                Kvar = sign * part.Value.Imaginary * part.Across.Length + 0.0,
                Response = place,
                FileLine = feeder.LineOf(equipment.Item),
            },
            (double)part.Across.Length / All.Length))];
    }

    private Complex? PowerOf(CimObject item) =>
        item.Number("p") is { } p ? new Complex(p, item.Number("q") ?? 0) * feeder.Dialect.Kw
        : item.Number("pfixed") is { } fixedP ? new Complex(fixedP, item.Number("qfixed") ?? 0) * feeder.Dialect.Kw
        : null;
}
