using RadialOpf.Core;
using RadialOpf.Core.Exactness;
using RadialOpf.Core.Linear;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Studies.Analyses.C1Margin;

internal sealed record C1MarginRow(
    bool C1Holds,
    double C1Margin,
    string? Line,
    string? FromLine,
    string SufficientConditions,
    string OutsideTheorem,
    double LinearVPu,
    string? LinearVBus,
    bool BalancedEquivalent);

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

    public override UnitOutput Run(JobContext job, int unit)
    {
        ScreenResult screen = job.Screen(new ScreenQuery { VMinPu = VMinPu });
        ExactnessReport report = ExactnessCheck.Run(job.Feeder.ToBalanced(), VMinPu);
        C1Violation? limit = screen.C1Violation ?? report.C1Limit;
        return new UnitOutput(Table.ToChunk(
        [
            new C1MarginRow(
                screen.C1Violation is null, report.C1Margin, limit?.Line, limit?.FromLine,
                string.Join(' ', report.SufficientConditions),
                string.Join("; ", report.OutsideTheorem), screen.LinearVPu, screen.TightestBus, job.Feeder.IsThreePhase),
        ]));
    }

    public override async Task<IReadOnlyList<SummarySection>> SummariseAsync(AnalysisResults results)
    {
        var rows = await results.ReadAsync(Table);
        return
        [
            new SummarySection(
                "Exactness (condition C1)",
                $"C1 holds on {rows.Count(entry => entry.Row.C1Holds)} of {rows.Count} feeders. The smallest margins:",
                ["Feeder", "C1 holds", "Margin", "First line to fail"],
                rows.OrderBy(entry => entry.Row.C1Margin).Select(entry => new[]
                {
                    entry.Feeder, entry.Row.C1Holds ? "yes" : "no", Words.Factor(entry.Row.C1Margin), entry.Row.Line ?? "",
                })),
        ];
    }
}
