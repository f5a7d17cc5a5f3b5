using RadialOpf.Cli;
using RadialOpf.Cli.Output;
using RadialOpf.Cli.Remote;
using RadialOpf.Client;
using RadialOpf.Testing;

namespace RadialOpf.Cluster.Tests;

/// <summary>The command line inside the test's process.</summary>
internal static class Commands
{
    public static async Task<CommandResult> RunAsync(params string[] arguments)
    {
        using StringWriter output = new(), error = new();
        return new CommandResult(await CommandLine.RunAsync(arguments, new Terminal(output, error)), $"{output}", $"{error}");
    }

    /// <summary>Submits a study file, as <c>run --detach</c> does, and returns its id.</summary>
    public static async Task<string> SubmitFileAsync(this RadialOpfClient client, string path) =>
        (await RemoteStudy.SubmitAsync(client, path, CancellationToken.None)).Study;

    public static string Text(this CommandResult result, string key) => result.Json.GetProperty(key).ToString();
}
