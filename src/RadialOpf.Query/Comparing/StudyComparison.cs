using System.Text.Json.Nodes;
using RadialOpf.Studies.Analyses;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Query.Comparing;

/// <summary>Names that only one study has, and those whose content differs.</summary>
internal sealed record NameChanges(IReadOnlyList<string> Added, IReadOnlyList<string> Removed, IReadOnlyList<string> Changed)
{
    public static NameChanges Of(
        IEnumerable<(string Name, string? Content)> before, IEnumerable<(string Name, string? Content)> after)
    {
        Dictionary<string, string?> old = before.ToDictionary(), now = after.ToDictionary();
        return new NameChanges(
            [.. now.Keys.Except(old.Keys)], [.. old.Keys.Except(now.Keys)],
            [.. now.Keys.Intersect(old.Keys).Where(name => old[name] != now[name])]);
    }
}

/// <summary>A setting that differs, with its two values as JSON.</summary>
internal sealed record SettingChange(string Setting, string? Before, string? After);

/// <summary>What changed from one study to another: the inputs, and then every table that both have.</summary>
internal sealed record StudyComparison(
    bool SameResults, bool Complete, NameChanges Feeders, NameChanges Analyses, IReadOnlyList<SettingChange> Settings,
    IReadOnlyList<TableChanges> Tables)
{
    /// <param name="before">The earlier study.</param>
    /// <param name="after">The later one, in the same database.</param>
    /// <param name="largest">How many changes to list for each column.</param>
    public static StudyComparison Of(StudyResults before, StudyResults after, int largest)
    {
        Manifest old = before.Manifest, now = after.Manifest;
        static (string, string?) Network(PlannedFeeder feeder) => (feeder.Name, feeder.Hash);
        static (string, string?) Keys(AnalysisEntry entry) => (entry.Name, entry.Kind + entry.SettingsAsJson().ToJsonString());
        IEnumerable<SettingChange> settings = now.Analyses.Join(
            old.Analyses, entry => entry.Name, entry => entry.Name, (later, earlier) => (later, earlier))
            .SelectMany(pair => SettingsOf(pair.later.Name, pair.earlier.SettingsAsJson(), pair.later.SettingsAsJson()))
            .Prepend(new SettingChange("engine", old.Engine, now.Engine))
            .Prepend(new SettingChange("seed", $"{old.Seed}", $"{now.Seed}"));
        return new StudyComparison(
            old.Digest == now.Digest,
            old.Complete && now.Complete,
            NameChanges.Of(old.Feeders.Select(Network), now.Feeders.Select(Network)),
            NameChanges.Of(old.Analyses.Select(Keys), now.Analyses.Select(Keys)),
            [.. settings.Where(setting => setting.Before != setting.After)],
            [
                .. now.Tables.Where(table => before.Has(table.Name))
                    .Select(table => new TableComparison(before, after, table.Name).Run(largest)),
            ]);
    }

    private static IEnumerable<SettingChange> SettingsOf(string analysis, JsonObject before, JsonObject after) =>
        before.Concat(after).Select(setting => setting.Key).Distinct()
            .Select(key => new SettingChange($"{analysis}.{key}", before[key]?.ToJsonString(), after[key]?.ToJsonString()));
}
