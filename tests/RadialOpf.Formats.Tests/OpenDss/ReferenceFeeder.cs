using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Testing;

namespace RadialOpf.Formats.Tests.OpenDss;

/// <summary>A published OpenDSS feeder, read once, with the answers that OpenDSS gave for it.</summary>
internal sealed class ReferenceFeeder
{
    private static readonly ConcurrentDictionary<string, Lazy<ReferenceFeeder>> Read = new();
    private readonly string folder;

    private ReferenceFeeder(string name)
    {
        folder = Repository.SharedFeeder($"opendss/{name}");
        Answers = JsonNode.Parse(File.ReadAllText(Path.Combine(folder, "reference.json")))!;
        Feeder = (ThreePhaseFeeder)FeederFile.Read(Path.Combine(folder, (string)Answers["master"]!));
    }

    public JsonNode Answers { get; }

    public ThreePhaseFeeder Feeder { get; }

    public static ReferenceFeeder Of(string name) => Read.GetOrAdd(name, _ => new(() => new ReferenceFeeder(name))).Value;

    public double WorstError(FlowResult result, string file) => OpenDssVoltages.WorstError(result, Path.Combine(folder, file));
}
