using System.Runtime.InteropServices;
using RadialOpf.Cli.Output;

namespace RadialOpf.Cli;

/// <summary>
/// Answers Ctrl-C and SIGTERM. It says at once what is kept, whatever the command is busy with. A command that can stop tidily
/// is then cancelled and given its time, unless a second Ctrl-C comes; any other ends on the spot.
/// </summary>
internal sealed class Interruption : IDisposable
{
    private readonly CancellationTokenSource stop = new();
    private readonly PosixSignalRegistration[] signals;
    private ITimer? deadline;
    private int signalsSeen;

    /// <param name="terminal">Gets the note.</param>
    /// <param name="note">What is kept, and how to carry on; null to say nothing.</param>
    /// <param name="patience">How long the command may take to stop.</param>
    public Interruption(Terminal terminal, Func<string?> note, TimeSpan? patience)
    {
        void Answer(PosixSignalContext signal)
        {
            bool isFirst = Interlocked.Increment(ref signalsSeen) == 1;
            signal.Cancel = patience is not null && (isFirst || signal.Signal == PosixSignal.SIGTERM);
            if (!isFirst)
                return;
            if (note() is { } text)
                terminal.Note($"{(terminal.CanRedrawProgress ? "\n" : "")}Stopped. {text}");
            if (patience is not { } limit)
                return;
            deadline = TimeProvider.System.CreateTimer(
                _ => Environment.Exit(ExitCode.NoValidAnswer), null, limit, Timeout.InfiniteTimeSpan);
            _ = stop.CancelAsync();
        }

        signals =
            [PosixSignalRegistration.Create(PosixSignal.SIGINT, Answer),
                PosixSignalRegistration.Create(PosixSignal.SIGTERM, Answer)];
    }

    public CancellationToken Token => stop.Token;

    public void Dispose()
    {
        Array.ForEach(signals, signal => signal.Dispose());
        deadline?.Dispose();
        stop.Dispose();
    }
}
