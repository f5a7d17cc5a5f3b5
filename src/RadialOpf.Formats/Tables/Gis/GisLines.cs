using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Tables.Gis;

/// <summary>Describes sections and switches. Those of one construction share a line code.</summary>
internal sealed class GisLines(GisConductors conductors)
{
    private static readonly string[] WholeKeys = ["r0_ohm", "x0_ohm", "b1_us", "b0_us"];

    private static readonly string[] PerLengthKeys =
        ["r1_ohm_per_km", "x1_ohm_per_km", "r0_ohm_per_km", "x0_ohm_per_km", "b1_us_per_km", "c1_nf_per_km"];

    private readonly Dictionary<Construction, int> shared = [];

    public List<LineCode> Codes { get; } = [];

    public List<ThreePhaseLine> Lines { get; } = [];

    public void AddSection(GisBranch section)
    {
        GisRow row = section.Row;
        int phases = GisBus.Nodes(section.Phases).Length;
        double? km = row.Has("length_km") ? row.NotNegative("length_km")
            : row.HasColumn("length_km") || row.Has("r1_ohm") ? null : row.NotNegative("shape_length_km");
        bool isWhole = row.Has("r1_ohm") || row.Has("x1_ohm");
        bool isOwn = isWhole || row.Has("r1_ohm_per_km") || !row.Has("conductor");

        // Beside a section's own impedance, a code may be a mere label.
        GisRow? conductor = !isOwn || conductors.Lists(row) ? conductors.Find(GisKind.Conductors, row, "conductor") : null;
        int code = isOwn ? Add(conductors.FromSequences(row, isWhole ? "" : "_per_km", phases))
            : Shared(new(conductor, section.Phases, row.Text("neutral"), row.Text("spacing"), section.Up!.IsGrounded),
                () => conductors.PerKm(conductor!, section));
        if (isWhole ? PerLengthKeys.Any(row.Has) : WholeKeys.Any(row.Has) || (!isOwn && PerLengthKeys.Any(row.Has)))
            throw row.Error("its constants are partly per length, for its whole length, or by conductor. Give them in one way.");
        Lines.Add(Line(section.Name, section, section.Phases, code) with
        {
            Length = isWhole ? 1
                : km ?? throw row.Error("it has no length. Give one, in a column such as length_ft or length_m."),
            LengthKm = km,
            RatingA = RatingA(row) ?? (conductor is null ? null : RatingA(conductor)),
        });
    }

    public void AddSwitch(GisBranch branch) => AddJumper(branch.Name, branch, branch.Phases, RatingA(branch.Row));

    public void AddJumper(string name, GisBranch branch, Phases phases, double? ratingA = null) =>
        Lines.Add(Line(name, branch, phases, Ideal(phases)) with { Switch = true, LengthKm = 0, RatingA = ratingA });

    /// <summary>Whatever is open becomes a switch that touches nothing, which keeps its buses known.</summary>
    public void AddOpen(string name, GisBranch branch) => Lines.Add(
        Line(name, branch, Phases.A, Ideal(Phases.A)) with { FromNodes = [-1], ToNodes = [-1], Switch = true, LengthKm = 0 });

    /// <summary>Databases write 0 for a rating that is not known.</summary>
    public static double? RatingA(GisRow row) => row.NotNegative("rating_a") is > 0 and var amps ? amps : null;

    private static ThreePhaseLine Line(string name, GisBranch branch, Phases phases, int code) => new()
    {
        Name = name,
        From = branch.From.Name,
        FromNodes = GisBus.Nodes(phases),
        To = branch.To.Name,
        ToNodes = GisBus.Nodes(phases),
        Code = code,
    };

    private int Ideal(Phases phases) => Shared(new(null, phases, null, null, true), () =>
    {
        double[] zeros = new double[Triangle.Length(GisBus.Nodes(phases).Length)];
        return new LineCode { ROhm = zeros, XOhm = zeros };
    });

    private int Shared(Construction key, Func<LineCode> create) =>
        shared.TryGetValue(key, out int code) ? code : shared[key] = Add(create());

    private int Add(LineCode code)
    {
        Codes.Add(code);
        return Codes.Count - 1;
    }

    private sealed record Construction(GisRow? Conductor, Phases Phases, string? Neutral, string? Spacing, bool IsGrounded);
}
