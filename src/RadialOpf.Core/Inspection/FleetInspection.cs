using RadialOpf.Core.Network;

namespace RadialOpf.Core.Inspection;

/// <summary>The feeders of a folder, ranked by their need of repair.</summary>
internal sealed record FleetInspection(IReadOnlyList<FleetEntry> Feeders)
{
    /// <summary>Files that are no feeder.</summary>
    public IReadOnlyList<PassedOverFile> PassedOver { get; init; } = [];

    /// <summary>Unreadable feeders come first, then those without a solution, then by errors and warnings.</summary>
    public static FleetInspection Of(IReadOnlyList<(string Path, Func<Feeder> Read)> feeders, int threads)
    {
        var entries = new FleetEntry[feeders.Count];
        Parallel.For(0, entries.Length, new ParallelOptions { MaxDegreeOfParallelism = threads }, place =>
        {
            try
            {
                entries[place] = new FleetEntry(feeders[place].Path, null, FeederInspector.Inspect(feeders[place].Read()));
            }
            catch (InputException error)
            {
                entries[place] = new FleetEntry(feeders[place].Path, error.Message, null);
            }
        });
        return new FleetInspection([.. entries.OrderByDescending(entry => (
            entry.Inspection is null, entry.Inspection?.Flow is null, entry.Errors, entry.Elements(Severity.Error),
            entry.Warnings, entry.Elements(Severity.Warning), entry.Notes))]);
    }
}

/// <param name="Path">From the folder.</param>
/// <param name="Unreadable">Why it cannot be read, or null.</param>
/// <param name="Inspection">Null if it cannot be read.</param>
internal sealed record FleetEntry(string Path, string? Unreadable, FeederInspection? Inspection)
{
    public int Errors => Of(Severity.Error).Count();

    public int Warnings => Of(Severity.Warning).Count();

    public int Notes => Of(Severity.Note).Count();

    public int Elements(Severity severity) => Of(severity).Sum(finding => finding.Count);

    private IEnumerable<Finding> Of(Severity severity) => Inspection?.Findings.Where(each => each.Severity == severity) ?? [];
}

internal sealed record PassedOverFile(string Path, string Reason);
