using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Cim;

/// <summary>
/// Tells the documents of one model from independent models. A document that is whole stands alone, even if it shares identifiers
/// with another, as two versions of a feeder do. Parts join the parts that speak of the same objects.
/// </summary>
internal static class CimGrouping
{
    /// <summary>Whether a model has a source, the state of its devices, and all that it refers to.</summary>
    public static bool IsWhole(CimGraph graph) =>
        graph.All("EnergySource").Any(source => source.Has("voltageMagnitude") || source.Has("nominalVoltage"))
        && graph.All("Terminal").Any(terminal => terminal.One("ConnectivityNode", "TopologicalNode") is not null)
        && graph.Objects.All(item => !CimClasses.Missing(item).Any() && !LacksPower(item));

    /// <summary>Each model's documents. The first is a part if any is, so that reading it brings in the others.</summary>
    public static List<(CimDocument[] Documents, bool HasSource)> Group(IReadOnlyList<Outline> outlines)
    {
        var models = new Partition();
        var owners = new Dictionary<ulong, int>();
        int[] places = [.. Enumerable.Range(0, outlines.Count)], parts = [.. places.Where(place => !outlines[place].IsWhole)];
        foreach (int part in parts)
        {
            foreach (ulong id in outlines[part].Defined.Concat(outlines[part].Wanted).Where(id => !owners.TryAdd(id, part)))
                models.Join(part, owners[id]);
        }

        // Parts that have no source add to a whole document, and so do those that lack what it defines.
        HashSet<int> sourced = [.. parts.Where(part => outlines[part].HasSource).Select(models.Representative)];
        HashSet<int> additions = [.. parts.Where(part => !sourced.Contains(models.Representative(part)))];
        HashSet<ulong> inParts = [.. parts.SelectMany(part => outlines[part].Defined)];
        foreach (int whole in places.Except(parts))
        {
            foreach (ulong id in outlines[whole].Defined)
            {
                if (owners.TryGetValue(id, out int part) && (additions.Contains(part) || !inParts.Contains(id)))
                    models.Join(whole, part);
            }
        }
        return [.. places.GroupBy(models.Representative).Select(model => (
            model.Select(place => outlines[place]).OrderBy(each => each.IsWhole).Select(each => each.Document).ToArray(),
            model.Any(place => outlines[place].HasSource)))];
    }

    private static bool LacksPower(CimObject item) =>
        CimClasses.KindOf(item) is CimKind.Load or CimKind.Inverter or CimKind.Machine && !item.Has("p") && !item.Has("pfixed");

    /// <summary>What grouping needs of a document, which is small enough to keep for a whole fleet.</summary>
    internal sealed record Outline(CimDocument Document, bool IsWhole, bool HasSource, ulong[] Defined, ulong[] Wanted)
    {
        public static Outline Of(CimDocument document)
        {
            var graph = new CimGraph([document]);
            IEnumerable<CimObject> wanted = graph.Objects.SelectMany(item => item.References)
                .Where(each => !each.Target.IsDefined && (CimClasses.IsNeeded(each.Name) || each.Name is "PowerSystemResources"))
                .Select(each => each.Target);
            return new(
                document, CimGrouping.IsWhole(graph), graph.All("EnergySource").Any(), [.. graph.Objects.Select(Hash)],
                [.. wanted.Distinct().Select(Hash)]);
        }

        // FNV-1a
        private static ulong Hash(CimObject item) =>
            item.Id.Aggregate(0xCBF29CE484222325, (hash, c) => (hash ^ c) * 0x100000001B3);
    }
}
