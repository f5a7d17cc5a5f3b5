using System.Globalization;
using System.Text.RegularExpressions;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Cim;

/// <summary>Connects the coils of one PowerTransformer, whose tanks share a star point at each bus.</summary>
internal sealed partial class CimWindings(CimObject bank, CimAssembly feeder)
{
    private readonly Dictionary<string, int> starPoints = [];

    public ThreePhaseWinding[] Of(CimObject[] ends, CimTransformerDesign design)
    {
        string[] kinds = Array.ConvertAll(design.Ends, end => end.Word("connectionKind") ?? throw end.Lacks("connectionKind"));
        if (Array.FindIndex(kinds, kind => kind is not ("d" or "y" or "yn" or "a" or "i")) is >= 0 and var odd)
            throw design.Ends[odd].Fault("a zigzag or unknown winding is not modelled. Give the nearest of D, Y, Yn, A and I.");
        int[][] codes = Array.ConvertAll(ends, end => CimPhases.Of(end, "orderedPhases") ?? CimPhases.Of(end, "phases")
            ?? CimPhases.Of(TerminalOf(end), "phases") ?? CimPhases.Three);
        bool[] hasThree = Array.ConvertAll(codes, code => code.Count(node => node != CimPhases.Neutral) == 3);
        if (hasThree.Distinct().Count() > 1 || (hasThree[0] && kinds.Contains("i")))
        {
            throw ends[0].Fault(
                "the phases of its tank do not fit its windings. Give every end of a single-phase tank its orderedPhases, and " +
                "every end of a three-phase one all three.");
        }
        int[] clocks = hasThree[0] ? Clocks(design, kinds) : [];
        bool autoIsGrounded = Array.IndexOf(kinds, "a") is >= 0 and var auto && (auto == 1 && IsSolid(ends[0], ends[1])
            ? true
            : throw ends[auto].Fault("an autotransformer is modelled only with end 2 as its common winding, solidly grounded."));
        return [.. ends.Select((end, k) =>
        {
            string bus = feeder.Buses.At(TerminalOf(end));
            bool grounded = (autoIsGrounded && k < 2) || IsGrounded(end, hasThree[0] ? kinds[k] : "yn");
            double[] neutralOhm = [end.Number("rground") ?? 0, end.Number("xground") ?? 0];
            bool throughImpedance = grounded && neutralOhm is not [0, 0];
            int Neutral() => grounded && !throughImpedance ? 0 : StarPoint(bus, end);
            int[][] across = hasThree[0]
                ? ThreeCoils([.. codes[k].Where(node => node != CimPhases.Neutral)], kinds[k] == "d", clocks[k], Neutral)
                : [OneCoil(end, design, k, codes[k], Neutral)];
            bool delta = across[0].All(node => node is >= 1 and <= NodeTable.LastPhase);
            if (throughImpedance && across[0][0] > NodeTable.LastPhase)
                throw end.Fault("a reversed winding with rground or xground is not modelled. Ground it solidly.");
            return new ThreePhaseWinding
            {
                Bus = bus,
                Across = across,
                Delta = delta,
                Kv = hasThree[0] && !delta ? design.Kv[k] / Math.Sqrt(3) : design.Kv[k],
                RPct = design.RPct[k],
                NeutralOhm = throughImpedance && across[0][1] > NodeTable.LastPhase ? neutralOhm : null,
            };
        })];
    }

    public static CimObject TerminalOf(CimObject end) => end.Whole().One("Terminal") ?? throw end.Lacks("Terminal");

    private static bool IsSolid(params CimObject[] ends) => ends.Any(end => end.Flag("grounded") == true)
        && ends.All(end => (end.Number("rground") ?? 0) == 0 && (end.Number("xground") ?? 0) == 0);

    /// <summary>
    /// Coils whose bus lags the core by so many times 30 degrees. Taking the next phase moves a wye four hours, reversing it six,
    /// and a delta is one hour either side of that.
    /// </summary>
    private static int[][] ThreeCoils(int[] phases, bool delta, int clock, Func<int> neutral)
    {
        int Phase(int k, int hours) => phases[(k + (24 - hours) / 4) % 3];
        int star = delta ? 0 : neutral();
        return [.. Enumerable.Range(0, 3).Select(int[] (k) => (clock % 4) switch
        {
            0 => [Phase(k, clock), star],
            2 => [star, Phase(k, clock + 6)],
            1 => [Phase(k, clock - 1), Phase(k + 1, clock - 1)],
            _ => [Phase(k, clock + 1), Phase(k + 2, clock + 1)],
        })];
    }

    private static int[] OneCoil(CimObject end, CimTransformerDesign design, int place, int[] code, Func<int> neutral)
    {
        int[] phases = Array.FindAll(code, node => node != CimPhases.Neutral);
        bool reversed = end.Has("orderedPhases") ? code[0] == CimPhases.Neutral
            : design.Ends[place].Number("phaseAngleClock") == 6;
        bool secondary = CimPhases.IsSecondary(end, "orderedPhases") || CimPhases.IsSecondary(end, "phases")
            || CimPhases.IsSecondary(TerminalOf(end), "phases");
        if (secondary && phases.Length == 2 && design.Ends.Length == 3 && place > 0)
            phases = [place];
        return phases switch
        {
            [1] when secondary => [1, neutral()],
            [2] when secondary => [neutral(), 2],
            [int only] when code.Length == 1 && design.Ends[place].Word("connectionKind") == "d" => [only, CimPhases.After(only)],
            [int only] when reversed => [neutral(), only],
            [int only] => [only, neutral()],
            [_, _] when code.Length == 2 || end.Flag("grounded") != true => phases,
            _ => throw end.Fault(
                "it is on too many phases for one coil. Give a centre tap two ends, and an open wye two tanks."),
        };
    }

    [GeneratedRegex(@"\d{1,2}")]
    private static partial Regex Hours();

    private bool IsGrounded(CimObject end, string kind)
    {
        if (kind == "d" || !feeder.Dialect.IgnoresGrounding)
            return kind != "d" && (end.Flag("grounded") ?? kind == "yn");
        feeder.Warn(bank, "this export calls every winding ungrounded, as early ones do. Its wyes were taken as grounded.");
        return true;
    }

    /// <summary>A lone single-phase coil cannot float, so it returns through the line's neutral.</summary>
    private int StarPoint(string bus, CimObject end)
    {
        if (end.Is("PowerTransformerEnd"))
            return feeder.Buses.NewNode(bus);
        bool isLone = bank.All("TransformerTank").Count == 1 && end.Flag("grounded") == false
            && (CimPhases.Of(end, "orderedPhases") ?? CimPhases.Of(end, "phases"))?.Count(node => node > 0) == 1;
        if (isLone)
        {
            feeder.Warn(bank, "a single-phase winding that is not grounded was connected to the grounded neutral.");
            return 0;
        }
        return starPoints.TryGetValue(bus, out int node) ? node : starPoints[bus] = feeder.Buses.NewNode(bus);
    }

    /// <summary>Each winding's lag behind the core, in hours, chosen so that the first wye is in phase with it.</summary>
    private int[] Clocks(CimTransformerDesign design, string[] kinds)
    {
        int[] ofGroup = [0, .. Hours().Matches(bank.Text("vectorGroup") ?? "")
            .Select(hours => int.Parse(hours.Value, CultureInfo.InvariantCulture))];
        int?[] given = [.. design.Ends.Select((end, k) =>
            end.Whole("phaseAngleClock") ?? (ofGroup.Length == kinds.Length ? ofGroup[k] : null))];
        int[] clocks = new int[kinds.Length];
        for (int k = 1; k < clocks.Length; k++)
        {
            int parity = (kinds[k] == "d") == (kinds[0] == "d") ? 0 : 1;
            clocks[k] = ((given[k] - (given[0] ?? 0) ?? 0) % 12 + 12) % 12;
            if (clocks[k] % 2 != parity)
            {
                if (parity == 0)
                    throw design.Ends[k].Fault("its phaseAngleClock is odd, which needs a delta and a wye. Correct it.");
                feeder.Warn(bank, "no phaseAngleClock fits its delta and wye, so its low side was taken to lag by 30 degrees.");
                clocks[k] = 1;
            }

            // The clock is the low side's lag, wherever the file puts it.
            if (k == 1 && clocks[k] == 1 && design.Kv[1] > design.Kv[0] && (given[0] ?? 0) == 0)
                clocks[k] = 11;
        }
        int wye = Array.FindIndex(kinds, kind => kind != "d"), offset = wye >= 0 ? 12 - clocks[wye] : 1;
        return Array.ConvertAll(clocks, clock => (clock + offset) % 12);
    }
}
