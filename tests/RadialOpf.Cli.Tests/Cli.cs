using RadialOpf.Cli.Output;
using RadialOpf.Testing;

namespace RadialOpf.Cli.Tests;

/// <summary>Runs the command line inside the test's process, which is much quicker than starting one.</summary>
internal static class Cli
{
    public static async Task<CommandResult> RunAsync(params string[] arguments)
    {
        using StringWriter output = new(), error = new();
        int exitCode = await CommandLine.RunAsync(arguments, new Terminal(output, error));
        return new CommandResult(exitCode, output.ToString(), error.ToString());
    }

    /// <summary>Expects exit status 2, no result, and a message with each of these parts.</summary>
    public static void AssertRefused(this CommandResult result, params string[] parts)
    {
        Assert.Equal((2, ""), (result.ExitCode, result.Output));
        Assert.All(parts, part => Assert.Contains(part, result.Error, StringComparison.Ordinal));
        Assert.DoesNotContain("   at ", result.Error, StringComparison.Ordinal);
    }
}
