using System.Diagnostics;

namespace RadialOpf.Testing;

/// <summary>Other people's programs, which tests take independent answers from.</summary>
public static class Tool
{
    public static bool IsOnPath(string name) => $"{Environment.GetEnvironmentVariable("PATH")}".Split(Path.PathSeparator)
        .Any(folder => File.Exists(Path.Combine(folder, name)));

    /// <summary>Returns what it prints.</summary>
    public static string Run(string name, string input, params string[] arguments)
    {
        var start = new ProcessStartInfo(name, arguments) { RedirectStandardInput = true, RedirectStandardOutput = true };
        start.Environment["PROJ_NETWORK"] = "OFF";
        using Process process = Process.Start(start)!;
        process.StandardInput.Write(input);
        process.StandardInput.Close();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0 ? output : throw new InvalidOperationException($"{name} ended with {process.ExitCode}.");
    }
}
