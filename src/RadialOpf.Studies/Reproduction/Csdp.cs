using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;

namespace RadialOpf.Studies.Reproduction;

/// <summary>What the SDP solver found. Without an optimum, <paramref name="Status"/> says why.</summary>
internal sealed record SdpOutcome(string Status, double? Objective, double Seconds);

/// <summary>Runs the CSDP solver, if it is on PATH, on a problem in SDPA format.</summary>
internal sealed partial class Csdp(string executable)
{
    public static Csdp? Find() => (Environment.GetEnvironmentVariable("PATH") ?? "")
        .Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries)
        .Select(folder => Path.Combine(folder, OperatingSystem.IsWindows() ? "csdp.exe" : "csdp"))
        .Where(File.Exists)
        .Select(path => new Csdp(Path.GetFullPath(path)))
        .FirstOrDefault();

    public async Task<SdpOutcome> SolveAsync(Action<TextWriter> writeProblem, CancellationToken cancellation)
    {
        // A folder of its own, because CSDP takes its settings from a param.csdp in the working directory.
        DirectoryInfo folder = Directory.CreateTempSubdirectory("radialopf-csdp-");
        try
        {
            using (StreamWriter file = File.CreateText(Path.Combine(folder.FullName, "problem.dat-s")))
                writeProblem(file);
            var clock = Stopwatch.StartNew();
            using Process process = Process.Start(
                new ProcessStartInfo(executable,
                    "problem.dat-s")
                { WorkingDirectory = folder.FullName, RedirectStandardOutput = true })!;
            using CancellationTokenRegistration stop = cancellation.Register(process.Kill);
            string output = await process.StandardOutput.ReadToEndAsync(cancellation);
            await process.WaitForExitAsync(cancellation);
            string status = process.ExitCode switch
            {
                0 => "solved",
                3 => "solved with reduced accuracy",
                1 or 2 => "infeasible",
                _ => $"failed with code {process.ExitCode}",
            };
            // SDPA maximises, so the export negates the objective.
            double? objective = process.ExitCode is 0 or 3 && PrimalObjective().Match(output) is { Success: true } found
                ? -double.Parse(found.Groups[1].Value, CultureInfo.InvariantCulture)
                : null;
            return new SdpOutcome(status, objective, clock.Elapsed.TotalSeconds);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    [GeneratedRegex(@"Primal objective value: *([-+0-9.eE]+)")]
    private static partial Regex PrimalObjective();
}
