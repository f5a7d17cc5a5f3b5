using System.Numerics;
using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;
using Orleans.Configuration;
using Orleans.Serialization;
using Orleans.Storage;
using RadialOpf.Core.Linear;
using RadialOpf.Core.Linear.Multiphase;
using RadialOpf.Grains.State;
using RadialOpf.Storage.Blobs;
using RadialOpf.Studies.Execution;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Grains.Silo;

/// <summary>What every silo and client of the grid needs, whatever its clustering and storage.</summary>
internal static class GridSetup
{
    // Core and Studies know nothing of Orleans, so their types travel as JSON.
    private static readonly Type[] JsonTypes =
    [
        typeof(ScreenQuery), typeof(ScreenResult), typeof(SubtreeAggregate), typeof(PhaseQuery), typeof(PhasePart),
        typeof(NodeAggregate), typeof(WorkOutcome), typeof(StudyCheckpoint),
    ];

    /// <summary>The caller adds clustering and the default grain storage.</summary>
    public static ISiloBuilder AddGrid(this ISiloBuilder silo, IBlobStore store, GridOptions options)
    {
        silo.Services.AddGridSerialization()
            .AddSingleton(Options.Create(options))
            .AddSingleton(store)
            .AddSingleton<FeederLibrary>()
            .AddSingleton<FeederCache>()
            .AddSingleton<PlanCache>()
            .AddSingleton<ComputePool>()
            .AddSingleton(_ => new MemoryGate(options.MemoryBytes))
            .AddSingleton(services => new ReaderShare(options.Threads, services.GetRequiredService<TimeProvider>()))
            .AddSingleton<Workload>()
            .AddMetrics()
            .AddSingleton<GridMetrics>()
            .AddSingleton<SiloDirectory>()
            .AddSingleton<IGrainStorageSerializer, StateSerializer>()
            .AddSingleton<IWorkHost, SiloWorkHost>()
            .AddSingleton<StudyExecutor>()
            // Every slice is a new grain, and by default a silo remembers where a million of them were.
            .Configure<GrainDirectoryOptions>(directory => directory.CacheSize = 20_000)
            .Configure<GrainCollectionOptions>(collection => collection.CollectionAge = TimeSpan.FromMinutes(2));
        return silo.AddIncomingGrainCallFilter<SameBuildFilter>()
            .AddPlacementDirector<NamedSiloPlacement, NamedSiloPlacement.Director>();
    }

    public static IServiceCollection AddGridSerialization(this IServiceCollection services)
    {
        var json = new JsonSerializerOptions
        {
            NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
            Converters = { new ComplexConverter() },
        };
        return services.AddSerializer(serializer => serializer.AddJsonSerializer(JsonTypes.Contains, json))
            .Configure<ExceptionSerializationOptions>(exceptions => exceptions.SupportedNamespacePrefixes.Add("RadialOpf"));
    }

    private sealed class ComplexConverter : JsonConverter<Complex>
    {
        public override Complex Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            JsonSerializer.Deserialize<double[]>(ref reader, options) is [var real, var imaginary]
                ? new(real, imaginary)
                : throw new JsonException();

        public override void Write(Utf8JsonWriter writer, Complex value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize<double[]>(writer, [value.Real, value.Imaginary], options);
    }
}
