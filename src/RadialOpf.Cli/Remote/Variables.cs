namespace RadialOpf.Cli.Remote;

/// <summary>The environment variables. Secrets come this way, as other users of a machine can read a command line.</summary>
internal static class Variables
{
    public static string? Token => Read("RADIALOPF_TOKEN");

    public static string? ReadToken => Read("RADIALOPF_READ_TOKEN");

    public static string? Storage => Read("RADIALOPF_STORAGE");

    public static string? Server => Read("RADIALOPF_SERVER");

    // A secret made from a file usually ends in a line break.
    private static string? Read(string name) =>
        Environment.GetEnvironmentVariable(name)?.Trim() is { Length: > 0 } value ? value : null;
}
