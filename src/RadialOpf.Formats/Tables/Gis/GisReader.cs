using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Tables.Gis;

/// <summary>Builds a three-phase feeder from the tables that a GIS exports.</summary>
internal static class GisReader
{
    public static ThreePhaseFeeder Read(string name, IEnumerable<NamedSheet> sheets)
    {
        var tables = new GisTables(sheets);
        GisRow head = tables.Rows(GisKind.Sources).Take(2).ToArray() switch
        {
            [var only] => only,
            [_, var second] => throw second.Error(
                "Three-phase tables hold one feeder, and this is a second source. Give each its own folder or workbook."),
            _ => throw new InputException(
                "There is no 'sources' table with a row. Add one, with the columns bus, base_kv and v_pu."),
        };
        var topology = new GisTopology(tables);
        var limits = new VoltageLimits();
        (ThreePhaseSource Source, GisBus Bus, MeasuredPeak? Peak, double? Hz)? start = null;
        tables.Try(head.Label, () =>
        {
            limits = new()
            {
                VMinPu = head.Positive("v_min_pu") ?? limits.VMinPu,
                VMaxPu = head.Positive("v_max_pu") ?? limits.VMaxPu,
            };
            start = (GisSource.Describe(head, tables), topology.BusOf(head), MeasuredPeak.Of(head),
                head.Between("frequency_hz", 10, 400));
        });
        if (start is null)
            tables.ThrowIfRefused();
        var (source, sourceBus, peak, frequencyHz) = start!.Value;

        var lines = new GisLines(new GisConductors(tables, frequencyHz));
        var (transformers, regulators) = (new GisTransformers(tables), new GisRegulators(tables, lines));
        topology.Walk(sourceBus, source.Kv, branch =>
        {
            if (branch.Row.Kind == GisKind.Transformers)
                return transformers.Add(branch);
            Action<GisBranch> add = branch.Row.Kind == GisKind.Regulators ? regulators.Add
                : branch.Row.Kind == GisKind.Switches ? lines.AddSwitch : lines.AddSection;
            add(branch);
            return null;
        });
        foreach (GisBranch open in topology.Branches.Where(branch => !branch.IsClosed))
            tables.Try(open.Row.Label, () => lines.AddOpen(tables.NameOf(open.Row, $"open {open.Row.Text("phases")}"), open));
        var devices = new GisDevices(tables, topology);
        List<GisLoad> loads = new GisLoads(tables, topology, peak is not null).All;
        var buses = new GisBuses(tables, topology);
        tables.ThrowIfRefused();

        var feeder = new ThreePhaseDescription
        {
            Name = name,
            Source = source,
            Limits = head.Has("v_min_pu") || head.Has("v_max_pu") ? limits : null,
            Geographic = buses.Geographic,
            Buses = buses.All,
            LineCodes = lines.Codes,
            Lines = lines.Lines,
            Transformers = [.. transformers.Units, .. regulators.Units],
            Responses = GisSite.Responses,
            Loads = [.. loads.Select(load => load.Device)],
            Pv = devices.Pv,
            Generators = devices.Generators,
            Storage = devices.Storage,
            Capacitors = devices.Capacitors,
            Regulators = regulators.Controls,
            CapacitorControls = devices.CapacitorControls,
        };
        feeder = peak is null ? feeder : PeakAllocation.Apply(feeder, loads, peak, head, tables);
        return new ThreePhaseFeeder(feeder with { Warnings = tables.Warnings });
    }
}
