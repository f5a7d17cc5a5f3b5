using RadialOpf.Core.Network;
using RadialOpf.Formats;
using RadialOpf.Testing;

namespace RadialOpf.Benchmarks;

/// <summary>The command line: names of suites, then options such as the path of a peer's library.</summary>
internal sealed class Settings(string[] args)
{
    public IReadOnlyList<string> Suites { get; } = [.. args.TakeWhile(arg => !arg.StartsWith("--", StringComparison.Ordinal))];

    /// <summary>The value after an option such as "--ecos", or null.</summary>
    public string? this[string option] => args.SkipWhile(arg => arg != option).Skip(1).FirstOrDefault();

    /// <summary>A reference feeder's path, under <c>--feeders</c> or else <c>../shared/feeders</c>.</summary>
    public string FeederPath(string relative) =>
        this["--feeders"] is { } folder ? Path.Combine(folder, relative) : Repository.SharedFeeder(relative);

    public Feeder ReadFeeder(string relative) => FeederFile.Read(FeederPath(relative));
}
