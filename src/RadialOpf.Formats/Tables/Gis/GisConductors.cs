using RadialOpf.Core;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Tables.Gis;

/// <summary>Turns sequence values, phase matrices, or wires and their spacing into the constants of a section's phases.</summary>
internal sealed class GisConductors
{
    private const double EarthOhmMetres = 100, UsualHz = 60;

    // An eight-foot crossarm with the neutral below it: A, B, C and the neutral.
    private static readonly (double X, double Height)[] UsualSpacingMetres = [(-1.1, 9), (0, 9), (1.1, 9), (0, 7.5)];

    private readonly GisTables tables;
    private readonly double? frequencyHz;
    private readonly Dictionary<(GisKind Kind, string Code), GisRow> listed = [];

    public GisConductors(GisTables tables, double? frequencyHz)
    {
        (this.tables, this.frequencyHz) = (tables, frequencyHz);
        foreach (GisKind kind in new[] { GisKind.Conductors, GisKind.Spacings })
        {
            tables.Each(kind, row =>
            {
                if (!listed.TryAdd((kind, (row.Text("code") ?? row.OwnName ?? row.Required("code")).ToUpperInvariant()), row))
                    throw row.Error("it is listed twice. Keep one row.");
            });
        }
    }

    public bool Lists(GisRow section) =>
        section.Text("conductor") is { } code && listed.ContainsKey((GisKind.Conductors, code.ToUpperInvariant()));

    public GisRow Find(GisKind kind, GisRow section, string key) =>
        listed.GetValueOrDefault((kind, section.Required(key).ToUpperInvariant())) ?? throw section.Error(
            $"its {key} '{section.Text(key)}' is not in the {kind.Names[0]} table. Add it there, or correct the code.");

    /// <summary>The constants per km of a section of this conductor.</summary>
    public LineCode PerKm(GisRow conductor, GisBranch section)
    {
        int[] nodes = GisBus.Nodes(section.Phases);
        if ("abc".Any(phase => conductor.Has($"r{phase}{phase}_ohm_per_km")))
            return FromMatrix(conductor, section);
        return conductor.Has("x1_ohm_per_km") || !conductor.Has("gmr_m") ? FromSequences(conductor, "_per_km", nodes.Length)
            : FromWires(conductor, section);
    }

    /// <summary>From the columns r1_ohm, x1_ohm and so on, with a suffix such as _per_km.</summary>
    public LineCode FromSequences(GisRow row, string suffix, int phases)
    {
        if (row.NotNegative(ResistanceKey(row, suffix)) is not { } r1 || row.Number("x1_ohm" + suffix) is not { } x1)
        {
            throw row.Error("it has no impedance. " + (row.Kind == GisKind.Sections ? "Give a conductor, or r1_ohm and x1_ohm."
                : "Give r1 and x1 per length, a phase matrix, or a wire's resistance, gmr and diameter."));
        }
        var (r0, x0) = (row.NotNegative("r0_ohm" + suffix), row.Number("x0_ohm" + suffix));
        if (r0 is null != x0 is null)
            throw row.Error("it has only one of r0 and x0. Give both.");
        if (r0 is null && (r1, x1) != (0, 0))
        {
            tables.Assume(row.Label,
                "without r0 and x0 the return path has no impedance, so unbalanced load drops too little voltage. Add them.");
        }
        double? Charging(int sequence) =>
            row.NotNegative($"b{sequence}_us{suffix}") ?? Microsiemens(row.NotNegative($"c{sequence}_nf{suffix}"));
        return new LineCode
        {
            ROhm = Tidy(Triangle.FromSequences(phases, r1, r0 ?? r1)),
            XOhm = Tidy(Triangle.FromSequences(phases, x1, x0 ?? x1)),
            BUs = Charging(1) is { } b1 ? Tidy(Triangle.FromSequences(phases, b1, Charging(0) ?? b1)) : null,
        };
    }

    private static LineCode FromMatrix(GisRow row, GisBranch section)
    {
        char[] own = Places(row, phase => row.Has($"r{phase}{phase}_ohm_per_km"), section);
        string[] pairs = [.. own.SelectMany((second, place) => own[..(place + 1)].Select(first => $"{first}{second}"))];
        double[] Entries(char part) => Array.ConvertAll(pairs, pair => row.Number($"{part}{pair}_ohm_per_km")
            ?? throw row.Error($"its matrix lacks {part}{pair}. Give every entry among its phases, or 0."));
        double[] charging = Array.ConvertAll(pairs, pair => row.Number($"b{pair}_us_per_km") ?? 0);
        return new LineCode { ROhm = Entries('r'), XOhm = Entries('x'), BUs = charging.Any(b => b != 0) ? charging : null };
    }

    private LineCode FromWires(GisRow wire, GisBranch section)
    {
        GisRow row = section.Row;
        GisRow? spacing = row.Has("spacing") ? Find(GisKind.Spacings, row, "spacing") : null;
        GisRow? neutral = row.Word("neutral") is not (null or "none" or "") ? Find(GisKind.Conductors, row, "neutral") : null;
        if (!row.HasColumn("neutral") && section.Up!.IsGrounded && spacing?.Has("n_x_m") != false)
        {
            neutral = wire;
            tables.Assume(wire.Label, "its sections are taken to have a neutral of the same wire. Add a neutral column.");
        }
        if (spacing is null)
        {
            tables.Assume(wire.Label,
                "its sections without a spacing are taken to be overhead, on a 2.2 m crossarm. Add spacings.");
        }
        Conductor Hang(GisRow own, char place)
        {
            double Needed(GisRow of, string key, bool isSigned = false) => (isSigned ? of.Number(key) : of.Positive(key))
                ?? throw of.Error($"{of.Label} has no {key}, which a line of bare wires needs. Add it.");
            var (x, height) = spacing is null ? UsualSpacingMetres["abcn".IndexOf(place, StringComparison.Ordinal)]
                : (Needed(spacing, $"{place}_x_m", isSigned: true), Needed(spacing, $"{place}_height_m"));
            double ohmPerMetre = Needed(own, ResistanceKey(own, "_per_km")) / 1000;
            double gmr = Needed(own, "gmr_m"), radius = Needed(own, "diameter_m") / 2;
            return gmr <= 1.05 * radius && radius < 0.1 ? new Conductor(x, height, ohmPerMetre, ohmPerMetre, gmr, radius, null)
                : throw own.Error($"{own.Label} has a gmr above its radius, or is over 0.2 m thick. Check the units of both.");
        }
        char[] places = Places(spacing ?? wire, phase => spacing?.Has($"{phase}_x_m") != false, section);
        Conductor[] hung = [.. places.Select(place => Hang(wire, place)), .. neutral is null ? [] : new[] { Hang(neutral, 'n') }];
        LineConstants perMetre;
        try
        {
            perMetre = new ConductorLayout(hung, EarthModel.Carson, EarthOhmMetres, FrequencyHz()).Constants();
        }
        catch (InputException error)
        {
            throw (spacing ?? wire).Error(error.Problem);
        }
        perMetre = neutral is null ? perMetre : perMetre.WithoutGrounded(places.Length);
        return new LineCode
        {
            ROhm = Tidy(perMetre.R.Select(ohm => 1000 * ohm)),
            XOhm = Tidy(perMetre.X.Select(ohm => 1000 * ohm)),
            BUs = Tidy(perMetre.C.Select(nanofarads => 1000 * Microsiemens(nanofarads)!.Value)),
        };
    }

    /// <summary>The section's own phases if the row has them, or else the row's in order if they are as many.</summary>
    private static char[] Places(GisRow row, Func<char, bool> has, GisBranch section)
    {
        char[] wanted = [.. section.Phases.Letters().ToLowerInvariant()], given = [.. "abc".Where(has)];
        return wanted.All(has) ? wanted : given.Length == wanted.Length ? given : throw section.Row.Error(
            $"it has phases {section.Phases.Letters()}, and {row.Label} is for {given.Length}. Correct its phases or its code.");
    }

    // Outside a matrix, where it joins phases A and C, rac is the resistance to alternating current.
    private static string ResistanceKey(GisRow row, string suffix) =>
        (!row.Has("r1_ohm" + suffix) && row.Has("rac_ohm" + suffix) ? "rac_ohm" : "r1_ohm") + suffix;

    private double? Microsiemens(double? nanofarads) => nanofarads is { } given ? given * Math.Tau * FrequencyHz() / 1000 : null;

    private double FrequencyHz()
    {
        if (frequencyHz is null)
            tables.Assume("The source", $"with no frequency_hz, wires and capacitances are taken at {UsualHz} Hz. Add it.");
        return frequencyHz ?? UsualHz;
    }

    private static double[] Tidy(IEnumerable<double> values) => [.. values.Select(Decimals.Tidy)];
}
