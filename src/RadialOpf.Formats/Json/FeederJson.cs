using RadialOpf.Core.Network;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Formats.Documents;

namespace RadialOpf.Formats.Json;

/// <summary>RadialOpf's own feeder file. It is self-contained: nothing in it names another file.</summary>
public static class FeederJson
{
    internal const int Version = 1;

    /// <summary>Reads a feeder from JSON text.</summary>
    /// <param name="json">The text.</param>
    /// <param name="defaultName">The feeder's name, if the text gives none.</param>
    /// <exception cref="Core.InputException">The text is not a valid feeder.</exception>
    public static Feeder Parse(string json, string defaultName = "feeder") => Read(JsonDocumentReader.Parse(json), defaultName);

    /// <summary>The JSON text of a feeder. Equal feeders give equal text.</summary>
    public static string Write(Feeder feeder)
    {
        ArgumentNullException.ThrowIfNull(feeder);
        return DocumentWriter.ToFile(feeder.Document, Version);
    }

    internal static Feeder Read(DocumentNode document, string defaultName)
    {
        MapNode root = DocumentBinder.AsMap(document, "the feeder").WithoutVersion(Version);
        if (root["model"] is not null)
        {
            ThreePhaseDescription unbalanced = DocumentBinder.Bind<ThreePhaseDescription>(root, "the feeder");
            return new ThreePhaseFeeder(root["name"] is null ? unbalanced with { Name = defaultName } : unbalanced);
        }
        FeederDescription description = DocumentBinder.Bind<FeederDescription>(root, "the feeder");
        return new BalancedFeeder(root["name"] is null ? description with { Name = defaultName } : description);
    }
}
