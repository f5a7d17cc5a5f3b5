namespace RadialOpf.Formats.Cyme;

internal enum WindingKind
{
    GroundedWye,
    Wye,
    Delta,
    OpenWye,
    OpenDelta,
    CentreTap,
}

/// <summary>A transformer's connection, and the nodes that its coils lie across.</summary>
internal sealed record CymeWindings(WindingKind Primary, WindingKind Secondary)
{
    // By their numbers. In the names that version 5 writes, Y is grounded and YNG is not.
    private static readonly string[] Numbered =
    [
        "YG_YG", "D_YG", "D_D", "YNG_YNG", "DO_DO", "YO_DO", "YG_D", "D_YNG", "YNG_D", "YG_YNG", "YNG_YG", "YG_ZG", "D_ZG",
        "ZG_YG", "ZG_D", "YG_CT", "D_CT",
    ];

    public bool IsOpen => Primary is WindingKind.OpenWye or WindingKind.OpenDelta;

    public static bool IsDelta(WindingKind kind) => kind is WindingKind.Delta or WindingKind.OpenDelta;

    public static bool IsGrounded(WindingKind kind) =>
        kind is WindingKind.GroundedWye or WindingKind.OpenWye or WindingKind.CentreTap;

    /// <summary>The setting's connection, or else the equipment's.</summary>
    public static CymeWindings Of(CymeRow setting, CymeRow equipment)
    {
        string[] columns = ["Conn", "TransformerConnection", "ConnectionConfiguration"];
        string code = setting.Code(columns) is not ("" or "99") and var own ? own : equipment.Code(columns);
        string name = int.TryParse(code, out int number) ? Numbered.ElementAtOrDefault(number) ?? "" : code;
        WindingKind? Kind(string side) => side switch
        {
            "YG" => WindingKind.GroundedWye,
            "Y" => name.Contains("YG", StringComparison.Ordinal) ? WindingKind.Wye : WindingKind.GroundedWye,
            "YNG" => WindingKind.Wye,
            "D" => WindingKind.Delta,
            "YO" => WindingKind.OpenWye,
            "DO" => WindingKind.OpenDelta,
            "CT" => WindingKind.CentreTap,
            _ => null,
        };
        CymeWindings? windings = name.Split('_') is [var a, var b] && (Kind(a), Kind(b)) is ({ } first, { } second)
            ? new CymeWindings(first, second)
            : null;
        if (windings is null || windings.IsOpen != (windings.Secondary == WindingKind.OpenDelta)
            || windings.Primary == WindingKind.CentreTap || windings.Secondary == WindingKind.OpenWye
            || (setting.Table == "AUTOTRANSFORMERSETTING" && name != "YG_YG"))
        {
            throw setting.Error($"its connection '{code}' is not modelled, nor is any with a zigzag or with a tapped or " +
                "grounded delta. Choose the nearest of wye, delta and open delta, or put a spot load in its place.");
        }
        return equipment.Code("Type") == "4" && windings.Secondary == WindingKind.GroundedWye
            ? windings with { Secondary = WindingKind.CentreTap }
            : windings;
    }

    /// <summary>The two nodes of each unit's coil, on both sides. A wye's second node is 0.</summary>
    /// <param name="row">For errors.</param>
    /// <param name="phases">The section's.</param>
    /// <param name="clock">How many times 30 degrees the secondary lags, where a wye meets a delta.</param>
    public (int[][] Primary, int[][] Secondary) Coils(CymeRow row, int[] phases, int clock)
    {
        static int[] Wye(int phase) => [phase, 0];
        static int[] Delta(int phase) => [phase, CymeCircuit.Next(phase)];
        int[][] Plain(WindingKind kind, int[] units) => [.. units.Select(unit => IsDelta(kind) ? Delta(unit) : Wye(unit))];
        if (IsOpen)
        {
            int[] pair = row.Phases("ODPrimPh") is [_, _] named ? named
                : phases.Length == 2 && Primary == WindingKind.OpenWye ? phases
                : throw row.Error("it is an open bank, whose ODPrimPh does not name two phases. Enter them.");
            int[] units = Delta(CymeCircuit.Leading(pair));
            return (Plain(Primary, units), Plain(Secondary, units));
        }
        if (phases.Length < 3)
        {
            int[] units = Primary == WindingKind.Delta && phases.Length == 2 && Secondary != WindingKind.Wye
                ? [CymeCircuit.Leading(phases)]
                : Primary == WindingKind.GroundedWye && IsGrounded(Secondary) ? phases
                : throw row.Error("its connection needs more phases than its section has. Correct one of them.");
            return (Plain(Primary, units), Plain(Secondary, units));
        }
        if (IsDelta(Primary) == IsDelta(Secondary))
            return (Plain(Primary, phases), Plain(Secondary, phases));
        int[][] wyes = Array.ConvertAll(phases, Wye);
        return IsDelta(Primary) ? (DeltaCoils(-clock), wyes) : (wyes, DeltaCoils(clock));
    }

    /// <summary>The coils that share a wye's cores, for a delta that lags it by an odd number of 30 degrees.</summary>
    public static int[][] DeltaCoils(int clock)
    {
        // In such steps, phase p is at -4p, and the coil from it to the next or the last phase at one more or one less.
        int[] phases = [1, 2, 3];
        (int[] Coil, int Angle)[] coils =
        [
            .. phases.Select(p => (new[] { p, CymeCircuit.Next(p) }, 1 - 4 * p)),
            .. phases.Select(p => (new[] { p, CymeCircuit.Next(p + 1) }, -1 - 4 * p)),
        ];
        return Array.ConvertAll(phases, wye => coils.First(each => (each.Angle - clock + 4 * wye) % 12 == 0).Coil);
    }
}
