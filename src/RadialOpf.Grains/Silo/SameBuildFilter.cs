using RadialOpf.Grains.Feeders;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Grains.Silo;

/// <summary>During a rolling upgrade, keeps a grain of one build from computing part of another build's result.</summary>
internal sealed class SameBuildFilter : IIncomingGrainCallFilter
{
    /// <summary>In the request context, which flows on through every nested call.</summary>
    public const string EngineKey = "radialopf-engine";

    public Task Invoke(IIncomingGrainCallContext context) =>
        context.Grain is FeederGrain or SubtreeGrain && RequestContext.Get(EngineKey) is string engine && engine != Hashes.Engine
            ? throw new SiloUnavailableException($"This silo runs engine {Hashes.Engine}, and not {engine}.")
            : context.Invoke();
}
