using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Hosting.Zones;

/// <summary>
/// Keeps the last few zone models between searches, since a server is asked about one bus of a feeder after another. A model has
/// working memory, so it leaves this store while a search uses it.
/// </summary>
internal static class IdleModels
{
    private const int MostKept = 2;
    private static readonly List<(Shape Shape, ZoneModel Model)> Kept = [];

    /// <inheritdoc cref="ZoneModel.TryCreate"/>
    public static ZoneModel? Take(HostingProblem problem, ThreePhaseFeeder feeder, bool withServices)
    {
        var shape = Shape.Of(problem, feeder, withServices);
        lock (Kept)
        {
            if (Kept.FindIndex(each => each.Shape == shape) is >= 0 and int place)
            {
                ZoneModel model = Kept[place].Model;
                Kept.RemoveAt(place);
                model.Problem = problem;
                return model;
            }
        }
        return ZoneModel.TryCreate(problem, feeder, withServices);
    }

    public static void Keep(ZoneModel model, bool withServices)
    {
        lock (Kept)
        {
            Kept.Add((Shape.Of(model.Problem, model.Feeder, withServices), model));
            Kept.RemoveRange(0, Math.Max(0, Kept.Count - MostKept));
        }
    }

    /// <summary>All that the building of a model reads from its problem.</summary>
    private sealed record Shape(
        ThreePhaseFeeder Feeder, bool WithServices, JudgedPart Part, bool JudgesRatings, bool RegulatorsFloat,
        double CapacitorScale, string ReverseBranches)
    {
        public static Shape Of(HostingProblem problem, ThreePhaseFeeder feeder, bool withServices) => new(
            feeder, withServices, problem.Scope.Part, problem.Judges(Limit.Thermal), problem.RegulatorsFloat,
            problem.Options.Scales.Capacitor, string.Join(' ', problem.ReverseBranches));
    }
}
