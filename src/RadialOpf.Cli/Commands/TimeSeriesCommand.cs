using System.CommandLine;
using RadialOpf.Cli.Output;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Core.TimeSeries;
using RadialOpf.Studies.Analyses;
using RadialOpf.Studies.Analyses.TimeSeries;
using Terminal = RadialOpf.Cli.Output.Terminal;

namespace RadialOpf.Cli.Commands;

internal sealed class TimeSeriesCommand : FeederCommand
{
    private readonly Func<ParseResult, ProfileSource?> profile;
    private readonly Func<ParseResult, Scales> scales;
    private readonly Func<ParseResult, int> threads;
    private readonly Option<string?> step, start, bus;
    private readonly Option<long?> steps;
    private readonly Option<int?> points;
    private readonly Option<double?> vMin, vMax, kw, powerFactor;
    private readonly Option<ShapeSet> shapes;
    private readonly Option<ControlTiming> controls;
    private readonly Option<JudgedPart> judge;
    private readonly Option<ProposedKind> project;
    private readonly Option<ReactiveFlow> reactive;
    private readonly Option<InverterMode> inverter;

    public TimeSeriesCommand(Terminal terminal)
        : base("timeseries", "Run a feeder step by step, with its taps, capacitors and batteries carried along.", terminal)
    {
        step = Text("--step", "From 1s to 1h, such as 15m. [default: the script's, or that of the shapes]");
        steps = Declare(new Option<long?>("--steps") { Description = "How many. [default: the script's, or the shapes once]" });
        start = Text("--start", "Hours from the start of the shapes, or a day and time such as '07-15 06:00'. [default: 0]");
        profile = ProfileOption("Load and PV through time: a CSV file, a workbook, or builtin:synthetic. [default: own]");
        shapes = Choice<ShapeSet>("--shapes", "Which of their own shapes the devices follow.", "by the script's mode");
        controls = Choice<ControlTiming>(
            "--controls", "Whether they settle within each step, or wait out their delays.", "the script's, or time up to 1m");
        scales = ScaleOptions();
        judge = Choice<JudgedPart>("--judge", "Whose limits count. Planners judge the primary, which is above 1 kV.");
        vMin = Number("--v-min", "The voltage floor, per unit. [default: the feeder's]");
        vMax = Number("--v-max", "The voltage ceiling, per unit. [default: the feeder's]");
        bus = Text("--bus", "Where a proposed project connects. The feeder is then run without it and with it.");
        kw = Number("--kw", "The proposed project's size.");
        project = Choice<ProposedKind>("--project-kind", "PV follows the sun, and the others run at full power.");
        inverter = Choice<InverterMode>("--inverter", "A fixed power factor, or the curves of IEEE 1547 category B.");
        powerFactor = Number("--power-factor", "The project's power factor. [default: 1]");
        reactive = Choice<ReactiveFlow>("--reactive", "The sign of its reactive power.");
        points = Declare(new Option<int?>("--points")
        {
            Description =
                "The most entries in the series; beyond it each stands for several steps. [default: " +
                $"{TimeSeriesOptions.DefaultPoints}]",
        });
        threads = ThreadsOption();
    }

    protected override int Run(Feeder feeder, ParseResult parsed)
    {
        Scales scale = scales(parsed);
        var settings = new TimeSeriesAnalysis
        {
            Profile = profile(parsed)?.Inline("", keepsSteps: true),
            Shapes = Given(parsed, shapes),
            Step = parsed.GetValue(step),
            Steps = parsed.GetValue(steps),
            Start = parsed.GetValue(start),
            Controls = Given(parsed, controls),
            LoadScale = scale.Load,
            PvScale = scale.Pv,
            CapScale = scale.Capacitor,
            Judge = parsed.GetValue(judge),
            VMinPu = parsed.GetValue(vMin),
            VMaxPu = parsed.GetValue(vMax),
            Points = parsed.GetValue(points) ?? TimeSeriesOptions.DefaultPoints,
            Bus = parsed.GetValue(bus),
            Kw = parsed.GetValue(kw),
            ProjectKind = parsed.GetValue(project),
            PowerFactor = parsed.GetValue(powerFactor) ?? 1,
            Reactive = parsed.GetValue(reactive),
            Inverter = parsed.GetValue(inverter),
        };
        settings.Validate();
        bool[] withProject = settings.Bus is null ? [false] : [false, true];
        TimeSeriesProblem[] problems =
            Array.ConvertAll(withProject, each => new TimeSeriesProblem(feeder, settings.ToOptions(feeder, each)));
        TimeSeriesResult[] results = Solve(problems, threads(parsed));
        Terminal.Warn(results.SelectMany(result => result.Warnings).Distinct());
        var report = new TimeSeriesReport(feeder, problems[0].Clock, results);
        if (WantsJson(parsed))
            Terminal.Json(report.ToJson());
        else
            report.Print(Terminal);
        return results.All(result => result.Totals.UnsolvedSteps == 0) ? ExitCode.Done : ExitCode.NoValidAnswer;
    }

    private TimeSeriesResult[] Solve(TimeSeriesProblem[] problems, int threadCount)
    {
        using var progress = new ProgressLine(Terminal, quietSeconds: 1);
        var counting = new Lock();
        long done = 0, shown = 0, all = problems.Sum(problem => problem.Clock.Steps);
        void Advance(long count)
        {
            lock (counting)
            {
                if ((done += count) - shown > all / 1000)
                    progress.Show(shown = done, all, "steps");
            }
        }
        return Array.ConvertAll(problems, problem => TimeSeriesRun.Solve(problem, threadCount, Advance));
    }
}
