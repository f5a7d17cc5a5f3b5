using System.Diagnostics;
using System.Text;
using System.Text.Json;

namespace RadialOpf.Testing;

/// <summary>How a run of the command line ended.</summary>
public sealed record CommandResult(int ExitCode, string Output, string Error)
{
    public JsonElement Json =>
        Output.Length > 0 ? JsonElement.Parse(Output) : throw new InvalidOperationException($"No output. {Error}");
}

/// <summary>The real executable in a process of its own. The test's project must reference RadialOpf.Cli.</summary>
public sealed class RadialOpfProcess : IDisposable
{
    private readonly Process process;
    private readonly StringBuilder output = new(), error = new();

    public RadialOpfProcess(
        IEnumerable<string> arguments, IReadOnlyDictionary<string, string>? environment = null, string folder = "")
    {
        string dotnet = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        var start = new ProcessStartInfo(dotnet, [Path.Combine(AppContext.BaseDirectory, "radialopf.dll"), .. arguments])
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (var (name, value) in environment ?? new Dictionary<string, string>())
            start.Environment[name] = value;
        process = new Process { StartInfo = start };
        process.OutputDataReceived += (_, line) => Append(output, line.Data);
        process.ErrorDataReceived += (_, line) => Append(error, line.Data);
        process.Start();
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
    }

    public int Id => process.Id;

    public bool HasExited => process.HasExited;

    /// <summary>The most resident memory so far; zero once the process has ended.</summary>
    public long PeakMemoryBytes
    {
        get
        {
            try
            {
                process.Refresh();
                return process.PeakWorkingSet64;
            }
            catch (InvalidOperationException)
            {
                return 0;
            }
        }
    }

    /// <summary>Standard output so far.</summary>
    public string Output => Read(output);

    /// <summary>Standard error so far.</summary>
    public string Error => Read(error);

    public static async Task<CommandResult> RunAsync(params string[] arguments)
    {
        using var run = new RadialOpfProcess(arguments);
        return await run.WaitAsync();
    }

    public async Task<CommandResult> WaitAsync()
    {
        await process.WaitForExitAsync().WaitAsync(TimeSpan.FromMinutes(10));
        return new CommandResult(process.ExitCode, Output, Error);
    }

    /// <summary>Sends a POSIX signal, such as INT or TERM.</summary>
    public void Signal(string name)
    {
        using var kill = Process.Start("sh", ["-c", $"kill -s {name} {Id}"]);
        kill.WaitForExit();
    }

    /// <summary>As <c>kill -9</c>.</summary>
    public void Kill()
    {
        process.Kill();
        process.WaitForExit();
    }

    public void Dispose()
    {
        Kill();
        process.Dispose();
    }

    private static void Append(StringBuilder text, string? line)
    {
        lock (text)
            text.Append(line is null ? "" : line + "\n");
    }

    private static string Read(StringBuilder text)
    {
        lock (text)
            return text.ToString();
    }
}
