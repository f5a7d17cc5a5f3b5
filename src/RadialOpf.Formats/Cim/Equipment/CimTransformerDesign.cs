using System.Numerics;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Cim;

/// <summary>
/// The impedances of a transformer or a type of tank, in percent of its first winding's kVA. They come from mesh impedances, from
/// tests, or from the star impedances of its ends, in that order.
/// </summary>
internal sealed class CimTransformerDesign
{
    // More than this, and an ohm, a voltage or a power is in the wrong unit.
    private const double MostImpedancePct = 100;

    private readonly CimObject owner;
    private readonly CimAssembly feeder;

    /// <param name="owner">A PowerTransformer or a TransformerTankInfo.</param>
    /// <param name="ends">Its PowerTransformerEnds or TransformerEndInfos, in order.</param>
    /// <param name="feeder">Takes the warnings.</param>
    public CimTransformerDesign(CimObject owner, CimObject[] ends, CimAssembly feeder)
    {
        (this.owner, this.feeder, Ends) = (owner, feeder, ends);
        Kv = Array.ConvertAll(ends, end => end.Whole().Positive("ratedU") * feeder.Dialect.Kv);
        Kva = ends[0].Positive("ratedS") * feeder.Dialect.Kw;
        (int A, int B)[] pairs = [.. ends.SelectMany((_, a) => Enumerable.Range(a + 1, ends.Length - a - 1).Select(b => (a, b)))];
        Complex[] shorted = Array.ConvertAll(pairs, pair => FromMesh(pair.A, pair.B) ?? FromTest(pair.A, pair.B)
            ?? Star(pair.A) + Star(pair.B));
        if (shorted.Any(pct => pct == 0))
            throw owner.Lacks("TransformerMeshImpedance, ShortCircuitTest or x for some pair of its ends");
        if (!shorted.All(pct => pct.Magnitude <= MostImpedancePct))
            throw owner.Fault("its impedance is above 100%. Check that it is in ohms, and the units of ratedU and ratedS.");
        XPct = Array.ConvertAll(shorted, pct => pct.Imaginary);

        double R(int a, int b) => shorted[Array.IndexOf(pairs, (Math.Min(a, b), Math.Max(a, b)))].Real;
        double first = ends.Length == 2 ? R(0, 1) / 2 : (R(0, 1) + R(0, 2) - R(1, 2)) / 2;
        RPct = [.. ends.Select((_, k) => k == 0 ? first : R(0, k) - first)];
        bool Fits(int a, int b) => Math.Abs(RPct[a] + RPct[b] - R(a, b)) <= 0.01 * Math.Abs(R(a, b)) + 1e-9;
        if (!pairs.All(pair => Fits(pair.A, pair.B)))
            throw owner.Fault("the resistances between its ends are not sums of one for each winding. Make them so.");
        CorePct = Core();
    }

    public CimObject[] Ends { get; }

    /// <summary>Each end's ratedU: line to line for three phases, and across the coil for one.</summary>
    public double[] Kv { get; }

    public double Kva { get; }

    public double[] RPct { get; }

    public double[] XPct { get; }

    /// <summary>No-load loss and magnetising current.</summary>
    public Complex CorePct { get; }

    /// <summary>The ends of a transformer, tank or type, by their numbers.</summary>
    public static CimObject[] InOrder(CimObject owner, string endClass)
    {
        var ends = owner.All(endClass).Select(end => (End: end, Number: end.Whole("endNumber") ?? throw end.Lacks("endNumber")))
            .OrderBy(each => each.Number).ToArray();
        return ends.Length is >= 2 and <= ThreePhaseValidator.MostWindings
            && ends.DistinctBy(each => each.Number).Count() == ends.Length
            ? Array.ConvertAll(ends, each => each.End)
            : throw owner.Fault($"it needs 2 to {ThreePhaseValidator.MostWindings} {endClass}s, each with its own endNumber.");
    }

    private double PctPerOhm(int end) => Kva / (10 * Kv[end] * Kv[end]);

    private double Reactive(double magnitude, double real) =>
        feeder.Dialect.TestsOmitResistance ? magnitude : Math.Sqrt(Math.Max(magnitude * magnitude - real * real, 0));

    private Complex? FromMesh(int a, int b)
    {
        const string Mesh = "TransformerMeshImpedance";
        if (Ends[a].All(Mesh).Intersect(Ends[b].All(Mesh)).FirstOrDefault() is not { } mesh)
            return null;
        int from = MeasuredAt(mesh, "FromTransformerEnd", "FromTransformerEndInfo", a, b);
        var ohm = new Complex(mesh.Number("r") ?? 0, mesh.Required("x"));
        WarnOfZeroSequence(mesh.Number("x0"), ohm.Imaginary);
        return ohm * PctPerOhm(from);
    }

    private Complex? FromTest(int a, int b)
    {
        if (Ends[a].All("ShortCircuitTest").Intersect(Ends[b].All("ShortCircuitTest"))
            .FirstOrDefault(each => each.All("TransformerEndInfo").Count == 2) is not { } test)
        {
            return null;
        }
        int energised = MeasuredAt(test, "EnergisedEnd", "EnergisedEnd", a, b);
        double z = test.Positive("leakageImpedance") * PctPerOhm(energised), own = (Star(a) + Star(b)).Real;
        WarnOfZeroSequence(test.Number("leakageImpedanceZero"), test.Positive("leakageImpedance"));

        // The loss is in kW in every dialect, at the current of the test's own power.
        double testKva = TestKva(test, energised), r = 100 * test.Number("loss") * Kva / (testKva * testKva) ?? own;
        return r >= 0 && (r <= z * (1 + 1e-6) || feeder.Dialect.TestsOmitResistance)
            ? new Complex(r > 0 ? r : own, Reactive(z, r))
            : throw test.Fault("its loss does not fit its leakageImpedance. Give the loss in kW, and the impedance in ohms.");
    }

    private int MeasuredAt(CimObject data, string role, string infoRole, int a, int b) =>
        (data.Target(role) ?? data.Target(infoRole)) is var end && end == Ends[a] ? a
            : end == Ends[b] ? b : throw data.Lacks(role);

    private double TestKva(CimObject test, int end) =>
        test.IfPositive("basePower") * feeder.Dialect.Kw ?? Ends[end].IfPositive("ratedS") * feeder.Dialect.Kw ?? Kva;

    private Complex Star(int end)
    {
        CimObject star = Ends[end].One("TransformerStarImpedance") ?? Ends[end];
        WarnOfZeroSequence(star.Number("x0"), star.Number("x") ?? 0);
        return new Complex(star.Number("r") ?? 0, star.Number("x") ?? 0) * PctPerOhm(end);
    }

    private void WarnOfZeroSequence(double? zero, double positive)
    {
        if (zero is { } given && given != 0 && Math.Abs(given - positive) > 0.01 * Math.Abs(positive))
            feeder.Warn(owner, "its own zero-sequence impedance is not modelled; the positive-sequence one was used for both.");
    }

    /// <summary>Exporters differ on the sign of b, and a core can only be inductive.</summary>
    private Complex Core()
    {
        Complex Of(CimObject data, int end) =>
            new Complex(data.Number("g") ?? 0, Math.Abs(data.Number("b") ?? 0)) * 1e4 / PctPerOhm(end);
        foreach (var (place, end) in Ends.Index())
        {
            if (end.One("TransformerCoreAdmittance") is { } admittance)
                return Of(admittance, place);
        }
        foreach (var (place, end) in Ends.Index())
        {
            if (end.One("NoLoadTest") is not { } test)
                continue;
            double loss = 100 * (test.Number("loss") ?? 0) / Kva;
            double current = (test.Number("excitingCurrent") ?? 0) * TestKva(test, place) / Kva;
            return loss is >= 0 and < 20
                ? new Complex(loss, Reactive(current, loss))
                : throw test.Fault("its loss is too large for its transformer. Give it in kW.");
        }
        return Ends.Select(Of).Aggregate(Complex.Add);
    }
}
