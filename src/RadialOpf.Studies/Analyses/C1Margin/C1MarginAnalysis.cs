using RadialOpf.Core;
using RadialOpf.Core.Exactness;
using RadialOpf.Core.Linear;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Studies.Analyses.C1Margin;

/// <summary>The columns of weak C1 are null in a study that was stored before they existed.</summary>
internal sealed record C1MarginRow(
    bool C1Holds,
    double C1Margin,
    string? Line,
    string? FromLine,
    string SufficientConditions,
    string OutsideTheorem,
    double LinearVPu,
    string? LinearVBus,
    bool BalancedEquivalent,
    bool? WeakC1Holds = null,
    double? WeakC1Margin = null,
    string? WeakC1Limit = null);

/// <summary>
/// Whether the relaxation is exact by the paper's theorem, and how far generation can grow before that is lost.
/// </summary>
internal sealed record C1MarginAnalysis : Analysis
{
    public static readonly ResultTable<C1MarginRow> Table = new("c1_margin");

    /// <summary>A floor for every bus, in place of the feeder's own.</summary>
    public double? VMinPu { get; init; }

    public override IReadOnlyList<ResultTable> Tables => [Table];

    public override void Validate()
    {
        if (VMinPu is <= 0 or >= 2)
            throw new InputException($"v_min_pu is {VMinPu}. Give it per unit and above zero, such as 0.95.");
    }

    public override JobSize Size(FeederFacts feeder) => new(1, 1);

    public override SliceOutput Run(JobContext job, int slice)
    {
        ExactnessReport report = ExactnessCheck.Run(job.Feeder.ToBalanced(), VMinPu);
        ScreenResult screen = job.Screen(new ScreenQuery { VMinPu = VMinPu });
        C1Violation? limit = screen.C1Violation ?? report.C1Limit;
        return new SliceOutput(Table.ToChunk(
        [
            new C1MarginRow(
                screen.C1Violation is null, report.C1Margin, limit?.Line, limit?.FromLine,
                string.Join(' ', report.SufficientConditions),
                string.Join("; ", report.OutsideTheorem), screen.LinearVPu, screen.TightestBus, job.Feeder.IsThreePhase,
                report.WeakC1Holds, report.WeakC1Margin, report.WeakC1Limit?.Line),
        ]));
    }

    public override async Task<IReadOnlyList<SummarySection>> SummariseAsync(AnalysisResults results)
    {
        var rows = await results.ReadAsync(Table);
        bool hasWeak = rows.Any(entry => entry.Row.WeakC1Holds is not null);
        string weakCount = hasWeak ? $", and weak C1 on {rows.Count(entry => entry.Row.WeakC1Holds == true)}" : "";
        string[] weakColumns = hasWeak ? ["Weak C1 holds", "Weak margin", "First line to fail weak C1"] : [];
        return
        [
            new SummarySection(
                "Exactness (condition C1)",
                $"C1 holds on {rows.Count(entry => entry.Row.C1Holds)} of {rows.Count} feeders{weakCount}. The smallest margins:",
                ["Feeder", "C1 holds", "Margin", "First line to fail", .. weakColumns],
                rows.OrderBy(entry => entry.Row.C1Margin).ThenBy(entry => entry.Row.WeakC1Margin)
                    .Select(entry => SummaryCells(entry.Feeder, entry.Row))),
        ];
    }

    private static string[] SummaryCells(string feeder, C1MarginRow row)
    {
        static string[] Cells(bool holds, double margin, string? line) =>
            [holds ? "yes" : "no", Words.Factor(margin), line ?? ""];
        string[] weak = row is { WeakC1Holds: { } weakHolds, WeakC1Margin: { } weakMargin }
            ? Cells(weakHolds, weakMargin, row.WeakC1Limit)
            : [];
        return [feeder, .. Cells(row.C1Holds, row.C1Margin, row.Line), .. weak];
    }
}
