using RadialOpf.Core;
using RadialOpf.Studies.Analyses;
using RadialOpf.Studies.Results;

namespace RadialOpf.Query;

/// <summary>Which analysis of each kind a view shows, since a study may hold several. By default it is the first.</summary>
internal sealed class AnalysisChoice
{
    private readonly AnalysisEntry[] chosen;

    /// <param name="manifest">The study.</param>
    /// <param name="nameOf">The name that was asked for, given a kind; or null.</param>
    public AnalysisChoice(Manifest manifest, Func<string, string?>? nameOf = null)
    {
        Kinds = [.. manifest.Analyses.GroupBy(entry => entry.Kind)];
        chosen =
        [
            .. Kinds.Select(kind => nameOf?.Invoke(kind.Key) is not { } name ? kind.First()
                : kind.FirstOrDefault(entry => entry.Name == name) ?? throw new InputException(
                    $"The study has no {kind.Key} analysis '{name}'. It has " +
                    $"{string.Join(", ", kind.Select(entry => entry.Name))}.")),
        ];
    }

    public IReadOnlyList<IGrouping<string, AnalysisEntry>> Kinds { get; }

    /// <summary>The choices that are not the default.</summary>
    public IEnumerable<AnalysisEntry> Departures => chosen.Where((entry, kind) => entry.Name != Kinds[kind].First().Name);

    public bool Includes(string name) => chosen.Any(entry => entry.Name == name);

    /// <summary>Null when the study has none of this kind.</summary>
    public string? NameOf<T>() where T : Analysis => chosen.FirstOrDefault(entry => entry.Settings is T)?.Name;

    /// <inheritdoc cref="NameOf"/>
    public T? SettingsOf<T>() where T : Analysis => chosen.Select(entry => entry.Settings).OfType<T>().FirstOrDefault();
}
