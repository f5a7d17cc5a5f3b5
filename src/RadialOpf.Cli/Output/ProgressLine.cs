namespace RadialOpf.Cli.Output;

/// <summary>Progress on standard error: one line redrawn on a screen, or a line every few seconds in a log.</summary>
internal sealed class ProgressLine(Terminal terminal, double quietSeconds = 0) : IDisposable
{
    private const int BarWidth = 24;
    private readonly TimeProvider time = TimeProvider.System;
    private readonly TimeSpan interval = TimeSpan.FromSeconds(terminal.CanRedrawProgress ? 0.1 : 2);
    private long? started;
    private TimeSpan? lastShown;
    private int drawnLength;

    public static string Duration(double seconds) =>
        seconds < 90 ? $"{seconds:0} s" : seconds < 90 * 60 ? $"{seconds / 60:0} min" : $"{seconds / 3600:0.#} h";

    public void Show(long slicesDone, long slices, long scenariosDone, int failed, double? secondsLeft) =>
        Show(slicesDone, slices, $"slices, {scenariosDone:N0} scenarios{(failed > 0 ? $", {failed} failed" : "")}", secondsLeft);

    public void Show(long done, long all, string what, double? secondsLeft = null)
    {
        TimeSpan elapsed = time.GetElapsedTime(started ??= time.GetTimestamp());
        if (elapsed - lastShown < interval || elapsed.TotalSeconds < quietSeconds)
            return;
        lastShown = elapsed;
        double share = all == 0 ? 1 : (double)done / all;
        string text = $"{Math.Floor(100 * share),3}%  {done:N0}/{all:N0} {what}, {Duration(elapsed.TotalSeconds)}" +
            (secondsLeft is { } left ? $", about {Duration(left)} left" : "");
        if (!terminal.CanRedrawProgress)
        {
            terminal.Note(text);
            return;
        }
        text = $"[{new string('#', (int)(share * BarWidth)),-BarWidth}] {text}";
        terminal.Error.Write($"\r{text.PadRight(drawnLength)}");
        drawnLength = text.Length;
    }

    public void Dispose()
    {
        if (drawnLength > 0)
            terminal.Error.Write($"\r{new string(' ', drawnLength)}\r");
        drawnLength = 0;
    }
}
