using RadialOpf.Core.Hosting;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Connections;

/// <summary>What is changed to let a project connect.</summary>
public enum RemedyKind
{
    /// <summary>It runs at another power factor.</summary>
    PowerFactor,

    /// <summary>Its inverter follows the volt-var curve.</summary>
    VoltVar,

    /// <summary>It connects to three phases in place of one.</summary>
    ThreePhases,

    /// <summary>It connects nearer the source.</summary>
    StrongerBus,

    /// <summary>The limiting branch is uprated.</summary>
    HigherRating,
}

/// <summary>One change that might let a project connect.</summary>
/// <param name="Remedy">Its kind.</param>
/// <param name="Change">The change in words.</param>
/// <param name="Allowed">Whether the project passes with it.</param>
/// <param name="MaxKw">The capacity with it.</param>
/// <param name="Limit">The limit that comes next.</param>
/// <param name="At">Where that is.</param>
/// <param name="Hour">When.</param>
public sealed record SiteRemedy(
    RemedyKind Remedy, string Change, bool Allowed, double MaxKw, Limit Limit, string? At, string? Hour);

/// <summary>Tries the cheap remedies for a project that fails, each on its own.</summary>
internal static class SiteRemedies
{
    private static readonly double[] PowerFactors = [0.95, 0.9];

    /// <param name="question">The project.</param>
    /// <param name="room">What limits it now.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static SiteRemedy[] Try(SiteQuestion question, Headroom room, CancellationToken cancellation)
    {
        var (options, buses) = (question.Options, question.Feeder.Layout.Buses);
        var remedies = new List<SiteRemedy>();
        bool Add(RemedyKind kind, string change, Headroom found)
        {
            remedies.Add(new(kind, change, question.Kw <= found.Kw, found.Kw, found.Limit, found.At, found.Hour?.Label));
            return remedies[^1].Allowed;
        }
        Headroom With(HostingOptions changed) => (question with { Options = changed }).Room(cancellation);
        Headroom At(int bus) => With(options with { Buses = [buses[bus].Name], ProjectPhases = null });

        bool generates = options.Direction == HostingDirection.Generation;
        ReactiveFlow helpful = generates ? ReactiveFlow.Absorbing : ReactiveFlow.Injecting;
        InverterMode fixedVars = options.HasVoltWatt ? InverterMode.VoltWatt : InverterMode.FixedPf;
        foreach (double pf in PowerFactors.Where(pf => (pf, helpful) != (options.PowerFactor, options.Reactive)))
        {
            Headroom found = With(options with { PowerFactor = pf, Reactive = helpful, Inverter = fixedVars });
            if (Add(RemedyKind.PowerFactor, $"power factor {pf} {Spelling.Word(helpful)}", found) || found.Kw <= room.Kw)
                break;
        }
        if (generates && !options.HasVoltVar)
        {
            InverterMode curves = options.HasVoltWatt ? InverterMode.VoltVarWatt : InverterMode.VoltVar;
            Add(RemedyKind.VoltVar, "the volt-var curve of IEEE 1547", With(options with { PowerFactor = 1, Inverter = curves }));
        }

        int[] path = [.. Upstream(buses, question.Bus)];
        int trunk =
            buses[question.Bus].Phases == Phases.All ? -1 : path.FirstOrDefault(bus => buses[bus].Phases == Phases.All, -1);
        if (options.ProjectPhases is not null && buses[question.Bus].Phases == Phases.All)
            Add(RemedyKind.ThreePhases, "three phases at the same bus", At(question.Bus));
        else if (trunk >= 0)
            Add(RemedyKind.ThreePhases, $"three phases at {Describe(buses, question.Bus, trunk)}", At(trunk));
        if (path.Length > 0 && NearestStronger(path, At, question.Kw) is var (bus, there) && there.Kw > room.Kw && bus != trunk)
            Add(RemedyKind.StrongerBus, $"connecting at {Describe(buses, question.Bus, bus)}", there);
        if (room is { Limit: Limit.Thermal, At: { } branch })
            Add(RemedyKind.HigherRating, $"a higher rating of {branch}", With(options with { UnratedBranch = branch }));
        return [.. remedies];
    }

    /// <summary>The buses towards the source, up to the head of the first primary level.</summary>
    private static IEnumerable<int> Upstream(FlowBus[] buses, int start)
    {
        double mostKv = buses[start].IsPrimary ? 1.1 * buses[start].BaseKv : double.PositiveInfinity;
        for (int bus = buses[start].Parent; bus >= 0 && buses[bus].Parent >= 0 && buses[bus].BaseKv <= mostKv;
            bus = buses[bus].Parent)
        {
            mostKv = buses[bus].IsPrimary ? Math.Min(mostKv, 1.1 * buses[bus].BaseKv) : mostKv;
            if (buses[bus] is { IsInternal: false, Phases: not Phases.None })
                yield return bus;
        }
    }

    /// <summary>Capacity mostly grows towards the source, so halving finds a bus that passes beside one that fails.</summary>
    private static (int Bus, Headroom Room) NearestStronger(int[] path, Func<int, Headroom> roomAt, double kw)
    {
        var (failing, passing, best) = (-1, path.Length - 1, roomAt(path[^1]));
        while (best.Kw >= kw && passing - failing > 1)
        {
            int middle = (failing + passing) / 2;
            Headroom room = roomAt(path[middle]);
            (failing, passing, best) = room.Kw >= kw ? (failing, middle, room) : (middle, passing, best);
        }
        return (path[passing], best);
    }

    private static string Describe(FlowBus[] buses, int from, int to) =>
        buses[from].DistanceKm - buses[to].DistanceKm is >= 0.01 and double km
            ? $"bus {buses[to].Name}, {km:0.##} km ({km / 1.609344:0.#} mi) nearer the source"
            : $"bus {buses[to].Name}, nearer the source";
}
