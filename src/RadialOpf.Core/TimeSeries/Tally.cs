using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.TimeSeries;

/// <summary>The furthest that a figure went, where, and in which step first. Its step is −1 until there is one.</summary>
internal readonly record struct Extreme(double Value, int Element, long Step)
{
    public static Extreme None { get; } = new(0, -1, -1);

    /// <param name="later">From later steps.</param>
    /// <param name="sign">1 to keep the higher, and −1 the lower.</param>
    public Extreme Or(Extreme later, int sign) =>
        later.Step >= 0 && (Step < 0 || sign * later.Value > sign * Value) ? later : this;
}

/// <summary>One limit at one node or branch, over the steps in which it was broken.</summary>
internal sealed record Breach(Limit Limit, long Steps, long FirstStep, Extreme Worst);

/// <summary>The powers that are summed over the steps.</summary>
internal enum Summed
{
    Source,
    Loss,
    Reverse,
    Curtailed,
    Project,
    ProjectCurtailed,
}

/// <summary>The kinds of step that are counted.</summary>
internal enum Counted
{
    Overvoltage,
    Undervoltage,
    Overload,
    Reverse,
    Unsolved,
    Hunting,
}

/// <summary>
/// What some steps in a row add up to. Powers are summed in whole milliwatts, so the sum of two tallies is exactly the tally of
/// their steps together.
/// </summary>
internal sealed class Tally
{
    public const double MilliwattsPerKw = 1e6;

    /// <summary>By <see cref="Summed"/>, and then each battery's discharging and charging.</summary>
    public required Int128[] Milliwatts { get; init; }

    /// <summary>By <see cref="Counted"/>.</summary>
    public long[] Steps { get; init; } = new long[(int)Counted.Hunting + 1];

    /// <summary>The first step of each such kind, or −1.</summary>
    public long[] FirstSteps { get; init; } = [.. Enumerable.Repeat(-1L, (int)Counted.Hunting + 1)];

    public required long[] Operations { get; init; }

    public Extreme VMin { get; set; } = Extreme.None;

    public Extreme VMax { get; set; } = Extreme.None;

    public Extreme Loading { get; set; } = Extreme.None;

    public Extreme SourceKw { get; set; } = Extreme.None;

    public Extreme ReverseKw { get; set; } = Extreme.None;

    public List<Breach> Breaches { get; set; } = [];

    public List<SeriesPoint> Series { get; init; } = [];

    public static int PlaceOfBattery(int battery, bool charges) =>
        (int)Summed.ProjectCurtailed + 1 + 2 * battery + (charges ? 1 : 0);

    public static Tally Empty(TimeSeriesProblem problem) => new()
    {
        Milliwatts = new Int128[PlaceOfBattery(problem.Batteries.Length, charges: false)],
        Operations = new long[problem.Controls.Count],
    };

    public void Count(Counted kind, long firstStep, long steps)
    {
        FirstSteps[(int)kind] = Steps[(int)kind] > 0 || steps == 0 ? FirstSteps[(int)kind] : firstStep;
        Steps[(int)kind] += steps;
    }

    /// <summary>Adds the steps that follow these.</summary>
    public void Append(Tally later)
    {
        for (int k = 0; k < Milliwatts.Length; k++)
            Milliwatts[k] += later.Milliwatts[k];
        for (int k = 0; k < Steps.Length; k++)
            Count((Counted)k, later.FirstSteps[k], later.Steps[k]);
        for (int k = 0; k < Operations.Length; k++)
            Operations[k] += later.Operations[k];
        (VMin, VMax, Loading) = (VMin.Or(later.VMin, -1), VMax.Or(later.VMax, 1), Loading.Or(later.Loading, 1));
        (SourceKw, ReverseKw) = (SourceKw.Or(later.SourceKw, 1), ReverseKw.Or(later.ReverseKw, 1));
        Breaches =
        [
            .. Breaches.Concat(later.Breaches).GroupBy(breach => (breach.Limit, breach.Worst.Element)).OrderBy(place => place.Key)
                .Select(place => place.Aggregate((first, next) => first with
                {
                    Steps = first.Steps + next.Steps,
                    Worst = first.Worst.Or(next.Worst, first.Limit == Limit.Undervoltage ? -1 : 1),
                })),
        ];
        Series.AddRange(later.Series);
    }
}

/// <summary>
/// One step, or a run of them: then powers are means, voltages and loading are extremes, and the rest is as the last step leaves
/// it. The figures of a step without a solution are null.
/// </summary>
/// <param name="Hour">When it ends, from the start of the shapes.</param>
/// <param name="SourceKw">Drawn from all sources.</param>
/// <param name="VMinPu">Over the judged nodes.</param>
/// <param name="VMaxPu">Over the judged nodes.</param>
/// <param name="LoadingPct">Of the most loaded judged branch.</param>
/// <param name="LossKw">In lines and transformers.</param>
/// <param name="CurtailedKw">By the curves of the feeder's PV and of the proposed project.</param>
/// <param name="StoredKwh">In all batteries.</param>
/// <param name="Operations">Taps and switchings within it.</param>
public sealed record SeriesPoint(
    double Hour, double? SourceKw, double? VMinPu, double? VMaxPu, double? LoadingPct, double? LossKw, double? CurtailedKw,
    double? StoredKwh, long Operations);
