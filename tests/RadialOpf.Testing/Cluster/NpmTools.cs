using System.Diagnostics;
using Xunit;

namespace RadialOpf.Testing.Cluster;

/// <summary>Installs the tools that tests run, once, into the checkout's <c>.tools</c> folder.</summary>
public static class NpmTools
{
    public static string? SkipReason => Repository.SkipUnless(
        !OperatingSystem.IsWindows() && FindOnPath("npm") is not null,
        "Needs npm, to install Azurite and Helm, and POSIX signals.");

    public static string? FindOnPath(string program) => (Environment.GetEnvironmentVariable("PATH") ?? "")
        .Split(Path.PathSeparator).Select(folder => Path.Combine(folder, program)).FirstOrDefault(File.Exists);

    /// <summary>Returns the package's folder.</summary>
    public static async Task<string> InstallAsync(string package, string version)
    {
        string folder = Repository.PathOf($".tools/{Path.GetFileName(package)}-{version}");
        if (!Directory.Exists(folder))
        {
            // An install that was cut short must not pass for a whole one.
            string scratch = Directory.CreateDirectory($"{folder}.{Path.GetRandomFileName()}").FullName;
            CommandResult npm = await RunAsync(
                "npm", "install", "--prefix", scratch, "--no-audit", "--no-fund", "--no-package-lock", "--legacy-peer-deps",
                "--ignore-scripts", $"{package}@{version}");
            if (npm.ExitCode != 0)
                throw new InvalidOperationException($"npm could not install {package}: {npm.Error}");
            Directory.Move(scratch, folder);
        }
        return Path.Combine(folder, "node_modules", package);
    }

    public static async Task<CommandResult> RunAsync(string program, params string[] arguments)
    {
        using Process process = Process.Start(
            new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        string[] texts = await Task.WhenAll(process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();
        return new CommandResult(process.ExitCode, texts[0], texts[1]);
    }
}

/// <summary>A fact that runs Azurite or Helm.</summary>
public sealed class NpmFactAttribute : FactAttribute
{
    public NpmFactAttribute() => Skip = NpmTools.SkipReason;
}
