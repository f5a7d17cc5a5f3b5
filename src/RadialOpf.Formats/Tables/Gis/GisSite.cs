using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Tables.Gis;

/// <summary>Where and how a device is connected. It is rated at its bus's nominal voltage.</summary>
internal sealed record GisSite(GisRow Row, GisBus Bus, Phases Phases, bool IsDelta)
{
    private const double LeastPu = 0.7, MostPu = 1.3;

    /// <summary>The models of voltage dependence, in the order of <see cref="Model"/>.</summary>
    public static IReadOnlyList<VoltageResponse> Responses { get; } =
    [
        .. new[] { ResponseKind.ConstantPower, ResponseKind.ConstantCurrent, ResponseKind.ConstantImpedance }
            .Select(kind => new VoltageResponse { Kind = kind, VLowPu = 0.5, VMinPu = LeastPu, VMaxPu = MostPu }),
        new VoltageResponse { Kind = ResponseKind.Generator, VMinPu = LeastPu, VMaxPu = MostPu },
    ];

    public int[][] Legs => GisBus.Nodes(Phases) switch
    {
        var nodes when !IsDelta => [.. nodes.Select(node => new[] { node, 0 })],
        [1, 3] => [[3, 1]],
        [var first, var second] => [[first, second]],
        _ => [[1, 2], [2, 3], [3, 1]],
    };

    public double LegKv => Decimals.Tidy(Bus.Kv / (IsDelta ? 1 : Math.Sqrt(3)));

    public static GisSite Of(GisRow row, GisTopology topology)
    {
        const string Connections = "wye or delta; an ungrounded wye acts as a delta";
        GisBus bus = topology.BusOf(row);
        Phases phases = bus.PhasesOf(row);
        bool isDelta = !bus.IsService && GisConnection.Of(row, Connections)?.Windings switch
        {
            null => !bus.IsGrounded,
            [Winding.Delta] => true,
            [Winding.Wye or Winding.GroundedWye] => false,
            _ => throw row.Unknown("connection", Connections),
        };
        if (!isDelta && bus is { IsKnown: true, IsGrounded: false })
        {
            throw row.Error(
                "it is in wye on a section with no neutral. Connect it in delta, or correct the transformer before it.");
        }
        if (isDelta && GisBus.Nodes(phases).Length == 1)
            throw row.Error("it is in delta, or on a section with no neutral, and has one phase. Give both, such as AB.");
        return new GisSite(row, bus, phases, isDelta);
    }

    /// <summary>The legs that have a figure in columns by phase. In delta, A stands for AB, B for BC and C for CA.</summary>
    public IEnumerable<(GisSite Leg, int Phase)> Split(Func<int, bool> hasFigure)
    {
        foreach (int phase in Enumerable.Range(0, 3).Where(hasFigure))
        {
            Phases own = PhaseNames.OfNumber(phase + 1) | (IsDelta ? PhaseNames.OfNumber((phase + 1) % 3 + 1) : Phases.None);
            if (!Bus.IsService && Row.Has("phases") && (own & ~Phases) != 0)
            {
                throw Row.Error(
                    $"it has a figure for {own.Letters()}, and its phases are {Phases.Letters()}. Correct one of them.");
            }
            yield return (Bus.IsService ? this : this with { Phases = own }, phase);
        }
    }

    public ThreePhaseDevice Device(string name, double kw, double kvar, Model model) => new()
    {
        Name = name,
        Bus = Bus.Name,
        Across = Legs,
        Kv = LegKv,
        Kw = Decimals.Tidy(kw),
        Kvar = Decimals.Tidy(kvar),
        Response = (int)model,
    };

    internal enum Model
    {
        Power,
        Current,
        Impedance,
        Generator,
    }
}
