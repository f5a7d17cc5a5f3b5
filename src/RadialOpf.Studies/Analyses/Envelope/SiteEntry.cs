using RadialOpf.Formats.Documents;

namespace RadialOpf.Studies.Analyses.Envelope;

/// <summary>An item of <c>sites</c>: a bus name, or its keys. Without a feeder it is a site on every feeder.</summary>
/// <param name="Bus">Its bus.</param>
/// <param name="Feeder">The feeder's name in the study.</param>
/// <param name="MaxKw">The most that it could use.</param>
/// <param name="Row">Its row in a sites file.</param>
internal sealed record SiteEntry(string Bus, string? Feeder = null, double? MaxKw = null, int? Row = null)
    : IReadsItself<SiteEntry>
{
    public static SiteEntry Read(DocumentNode node, string key)
    {
        if (node is ScalarNode)
            return new SiteEntry(DocumentBinder.Bind<string>(node, key));
        Keys keys = DocumentBinder.Bind<Keys>(node, key);
        return new SiteEntry(keys.Bus, keys.Feeder, keys.MaxKw, keys.Row);
    }

    internal sealed record Keys
    {
        public required string Bus { get; init; }

        public string? Feeder { get; init; }

        public double? MaxKw { get; init; }

        public int? Row { get; init; }
    }
}
