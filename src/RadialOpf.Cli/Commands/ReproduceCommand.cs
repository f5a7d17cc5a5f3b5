using System.CommandLine;
using RadialOpf.Cli.Output;
using RadialOpf.Core;
using RadialOpf.Core.Opf;
using RadialOpf.Studies.Reproduction;

namespace RadialOpf.Cli.Commands;

internal sealed class ReproduceCommand : CliCommand
{
    private readonly Option<bool> noSdp;

    public ReproduceCommand(Terminal terminal)
        : base("reproduce", "Recompute the paper's case-study table beside its printed figures.", terminal) =>
        noSdp = Flag("--no-sdp", "Leave the SDP relaxation out, even if csdp is on PATH.");

    public override TimeSpan? StopTimeout => TimeSpan.FromSeconds(2);

    protected override async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        Csdp? csdp = parsed.GetValue(noSdp) ? null : Csdp.Find();
        if (csdp is null && !parsed.GetValue(noSdp))
            Terminal.Note("csdp is not on PATH, so the SDP relaxation is left out. Debian's package is coinor-csdp.");
        var rows = new List<ReproducedRow>();
        foreach (var (name, printed) in PaperCaseStudy.Networks)
        {
            if (csdp is not null)
                Terminal.Note($"Solving {name}...");
            rows.Add(await PaperCaseStudy.RunAsync(name, printed, csdp, cancellation));
        }
        if (WantsJson(parsed))
            Terminal.Json(new { Networks = rows });
        else
            Print(rows);
        return rows.All(
            row => row.Status == OpfStatus.Optimal && row.SdpAgrees != false) ? ExitCode.Done : ExitCode.NoValidAnswer;
    }

    private static string Margin(double margin) => double.IsFinite(margin) ? $"{margin:0.0000}" : "unlimited";

    private void Print(List<ReproducedRow> rows)
    {
        Terminal.Table(["Network", "DG %", "paper", "C1 margin", "paper", "Gap pu²", "paper"], rows.Select(row => new[]
        {
            row.Name, $"{row.DgPenetrationPct:0.0}", $"{row.Paper.DgPenetrationPct:0.0}", Margin(row.C1Margin),
            Margin(row.Paper.C1Margin),
            $"{row.ModificationGap:0.0000}", $"{row.Paper.ModificationGap:0.0000}",
        }));
        Terminal.Table(["Network", "Precision", "paper", "SOCP s", "paper", "SDP s", "paper"], rows.Select(row => new[]
        {
            row.Name, $"{row.Precision:0e+0}", $"{row.Paper.Precision:0e+0}", $"{row.SocpSeconds:0.0000}",
            $"{row.Paper.SocpSeconds:0.0000}",
            $"{row.SdpSeconds:0.0000}", $"{row.Paper.SdpSeconds:0.0000}",
        }));
        Terminal.Table(["Network", "SOCP", "Loss kW", "SDP", "Loss kW", "Same optimum"], rows.Select(row => new[]
        {
            row.Name, Spelling.Word(row.Status), $"{row.LossKw:0.0000}", row.SdpStatus ?? "not run", $"{row.SdpLossKw:0.0000}",
            row.SdpAgrees switch { true => "yes", false => "NO", null => "" },
        }));
        foreach (ReproducedRow row in rows.Where(row => row.Note is not null))
            Terminal.Line($"{row.Name}: {row.Note}");
        Terminal.Line(
            "The paper's times are from CVX on a Core 2 Duo. docs/methods/certificates.md explains the differences.");
    }
}
