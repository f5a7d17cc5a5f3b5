using RadialOpf.Core.Opf;
using RadialOpf.Core.Opf.Scenarios;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Results;

namespace RadialOpf.Studies.Analyses.Opf;

/// <summary>
/// A feeder's scenarios together. Means are over those with set points; that of the loss saved, over those of them that also
/// have a power flow without control. A study that was stored before feasible scenarios were counted has null there.
/// </summary>
internal sealed record OpfSummaryRow(
    long Scenarios,
    long Certified,
    long Inexact,
    long Infeasible,
    long Unsolved,
    double ShareCertified,
    double ShareSafeUncontrolled,
    double MeanLossKw,
    double MeanLossSavedKw,
    double MeanCurtailedKw,
    double ShareCurtailed,
    bool BalancedEquivalent,
    long? Feasible = null)
{
    public double ShareDispatched() => (double)(Certified + (Feasible ?? 0)) / Scenarios;
}

/// <summary>A slice's sums over its scenarios, and by merging those, a whole feeder's.</summary>
internal sealed class OpfTotals(ResultTable<OpfSummaryRow> table, bool balancedEquivalent) : ISliceMerger
{
    private readonly double[] sums = new double[Enum.GetValues<Sum>().Length];

    private enum Sum
    {
        Scenarios,
        Certified,
        Feasible,
        Inexact,
        Infeasible,
        SafeUncontrolled,
        Compared,
        LossKw,
        LossSavedKw,
        CurtailedKw,
        PvKw,
    }

    private ref double this[Sum sum] => ref sums[(int)sum];

    public static async Task<SummarySection> SummariseAsync(
        AnalysisResults results, ResultTable<OpfSummaryRow> table, string title)
    {
        var all = await results.ReadAsync(table);
        long scenarios = all.Sum(entry => entry.Row.Scenarios), certified = all.Sum(entry => entry.Row.Certified);
        int equivalents = all.Count(entry => entry.Row.BalancedEquivalent);
        (string Name, long Count)[] others =
        [
            ("feasible, with set points that meet every limit", all.Sum(entry => entry.Row.Feasible ?? 0)),
            ("infeasible", all.Sum(entry => entry.Row.Infeasible)),
            ("inexact", all.Sum(entry => entry.Row.Inexact)),
            ("unsolved", all.Sum(entry => entry.Row.Unsolved)),
        ];
        string headline = $"{certified:N0} of {scenarios:N0} scenarios have certified optimal set points" +
            $"{string.Concat(others.Where(other => other.Count > 0).Select(other => $"; {other.Count:N0} are {other.Name}"))}." +
            (all.Any(entry => entry.Row.MeanLossSavedKw < 0) ? " A negative saving is loss spent on meeting a limit." : "") +
            (equivalents > 0 ? $" {equivalents} three-phase feeder(s) were solved as balanced equivalents." : "");
        static string Kw(double mean) => double.IsNaN(mean) ? "" : $"{Math.Round(mean, 1) + 0:N1}";
        return new SummarySection(
            title, headline, ["Feeder", "Certified", "With set points", "Safe uncontrolled", "Loss saved kW", "Curtailed kW"],
            all.OrderBy(entry => entry.Row.ShareDispatched()).ThenBy(entry => entry.Row.ShareCertified)
                .ThenByDescending(entry => entry.Row.MeanCurtailedKw)
                .Select(entry => new[]
            {
                entry.Feeder, Words.Percent(entry.Row.ShareCertified), Words.Percent(entry.Row.ShareDispatched()),
                Words.Percent(entry.Row.ShareSafeUncontrolled), Kw(entry.Row.MeanLossSavedKw), Kw(entry.Row.MeanCurtailedKw),
            }));
    }

    public void Add(OpfStatus status, Uncontrolled before, double? lossKw, double? curtailedKw)
    {
        this[Sum.Scenarios]++;
        this[Sum.Inexact] += status == OpfStatus.Inexact ? 1 : 0;
        this[Sum.Infeasible] += status == OpfStatus.Infeasible ? 1 : 0;
        this[Sum.SafeUncontrolled] += before.IsSafe ? 1 : 0;
        if (status is not (OpfStatus.Optimal or OpfStatus.Feasible))
            return;
        this[status == OpfStatus.Optimal ? Sum.Certified : Sum.Feasible]++;
        this[Sum.Compared] += before.LossKw is null ? 0 : 1;
        this[Sum.LossKw] += lossKw ?? 0;
        this[Sum.LossSavedKw] += before.LossKw - lossKw ?? 0;
        this[Sum.CurtailedKw] += curtailedKw ?? 0;
        this[Sum.PvKw] += before.PvKw;
    }

    public byte[] ToState() => SliceOutput.Encode(writer => Array.ForEach(sums, writer.Write));

    public void Add(SliceOutput slice)
    {
        using var reader = new BinaryReader(new MemoryStream(slice.State));
        for (int i = 0; i < sums.Length; i++)
            sums[i] += reader.ReadDouble();
    }

    public IEnumerable<TableChunk> Finish()
    {
        (double all, double certified) = (this[Sum.Scenarios], this[Sum.Certified]);
        (double inexact, double infeasible) = (this[Sum.Inexact], this[Sum.Infeasible]);
        double dispatched = certified + this[Sum.Feasible];
        var row = new OpfSummaryRow(
            (long)all, (long)certified, (long)inexact, (long)infeasible, (long)(all - dispatched - inexact - infeasible),
            certified / all, this[Sum.SafeUncontrolled] / all, this[Sum.LossKw] / dispatched,
            this[Sum.LossSavedKw] / this[Sum.Compared], this[Sum.CurtailedKw] / dispatched,
            this[Sum.CurtailedKw] / this[Sum.PvKw], balancedEquivalent, (long)this[Sum.Feasible]);
        return [table.ToChunk([row])];
    }
}
