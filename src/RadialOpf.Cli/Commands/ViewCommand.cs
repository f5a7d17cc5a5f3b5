using System.CommandLine;
using System.ComponentModel;
using System.Diagnostics;
using RadialOpf.Cli.Output;
using RadialOpf.Server.Web.Maps;
using RadialOpf.Server.Web.Serving;
using RadialOpf.Studies.Results;

namespace RadialOpf.Cli.Commands;

internal sealed class ViewCommand : ResultsCommand
{
    private readonly Argument<string> folder;
    private readonly Option<int> port;
    private readonly Option<bool> noBrowser, miles;
    private readonly Func<ParseResult, MapTiles> tiles;

    public ViewCommand(Terminal terminal) : base("view", "Look at a study's results in the browser.", terminal)
    {
        folder = Study("DIR");
        port = Declare(new Option<int>("--port") { Description = "The port on 127.0.0.1. [default: any free one]" });
        noBrowser = Flag("--no-browser", "Only print the address.");
        miles = Flag("--miles", "Start with distances in miles.");
        tiles = TileOptions();
    }

    public override TimeSpan? StopTimeout => TimeSpan.FromSeconds(5);

    public override string? AfterStop(ParseResult parsed) => null;

    protected override async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        ResultFolder results = await OpenAsync(parsed, folder, cancellation);
        await using Viewer viewer =
            await Viewer.StartAsync(results.Path, parsed.GetValue(port), tiles(parsed), parsed.GetValue(miles));
        if (WantsJson(parsed))
            Terminal.Json(new { Url = viewer.Address });
        else
            Terminal.Line($"Showing {results.Manifest.Name} at {viewer.Address} (Ctrl-C stops it).");
        if (Terminal.CanRedrawProgress && !parsed.GetValue(noBrowser))
            OpenBrowser(viewer.Address);
        await Task.Delay(Timeout.Infinite, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return ExitCode.Done;
    }

    private void OpenBrowser(Uri address)
    {
        try
        {
            Process.Start(new ProcessStartInfo(address.AbsoluteUri) { UseShellExecute = true })?.Dispose();
        }
        catch (Win32Exception)
        {
            Terminal.Note("No browser could be started. Open the address yourself.");
        }
    }
}
