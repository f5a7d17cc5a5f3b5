using System.Diagnostics;

namespace RadialOpf.Cli.Output;

/// <summary>A study's progress on standard error: one line redrawn on a screen, or a line every few seconds in a log.</summary>
internal sealed class ProgressLine(Terminal terminal) : IDisposable
{
    private const int BarWidth = 24;
    private readonly Stopwatch clock = new();
    private readonly TimeSpan interval = TimeSpan.FromSeconds(terminal.CanRedrawProgress ? 0.1 : 2);
    private TimeSpan? lastShown;
    private int drawnLength;

    public static string Duration(double seconds) =>
        seconds < 90 ? $"{seconds:0} s" : seconds < 90 * 60 ? $"{seconds / 60:0} min" : $"{seconds / 3600:0.#} h";

    public void Show(long unitsDone, long units, long scenariosDone, int failed, double? secondsLeft)
    {
        clock.Start();
        if (clock.Elapsed - lastShown < interval)
            return;
        lastShown = clock.Elapsed;
        double share = units == 0 ? 1 : (double)unitsDone / units;
        string text = $"{Math.Floor(100 * share),3}%  {unitsDone:N0}/{units:N0} units, {scenariosDone:N0} scenarios" +
            $"{(failed > 0 ? $", {failed} failed" : "")}, {Duration(clock.Elapsed.TotalSeconds)}" +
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
    }
}
