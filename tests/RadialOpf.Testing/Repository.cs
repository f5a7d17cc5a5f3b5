namespace RadialOpf.Testing;

/// <summary>Finds the checkout, and the reference feeders that lie beside it.</summary>
public static class Repository
{
    public static string Root { get; } = FindRoot();

    public static string PathOf(string relative) => Path.Combine(Root, relative);

    /// <summary>A path under <c>../shared/feeders</c>; use it from a <see cref="SharedFactAttribute"/> test.</summary>
    public static string SharedFeeder(string relative) => Path.GetFullPath(Path.Combine(Root, "../shared/feeders", relative));

    /// <summary>
    /// The reason to skip a test, or null to run it. <c>.ci/run</c> forbids skips, so there the test runs and fails.
    /// </summary>
    public static string? SkipUnless(bool available, string reason) =>
        available || Environment.GetEnvironmentVariable("RADIALOPF_NO_SKIPS") == "1" ? null : reason;

    internal static string? SkipWithoutShared() =>
        SkipUnless(Directory.Exists(SharedFeeder("")), "Needs the reference feeders in ../shared/feeders.");

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "RadialOpf.Cluster.sln")))
            folder = folder.Parent ?? throw new InvalidOperationException("Tests must run inside the checkout.");
        return folder.FullName;
    }
}
