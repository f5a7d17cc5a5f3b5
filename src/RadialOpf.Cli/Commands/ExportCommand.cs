using System.CommandLine;
using RadialOpf.Cli.Output;
using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Export;

namespace RadialOpf.Cli.Commands;

internal sealed class ExportCommand : RelaxationCommand
{
    private readonly Option<Format> format;
    private readonly Option<string?> output;

    public ExportCommand(Terminal terminal)
        : base("export", "Write a feeder's SOCP or SDP relaxation for another solver.", terminal)
    {
        format =
            Choice<Format>("--format", "The SOCP as CBF, or the SDP in SDPA's sparse format. The name in --out can say it too.");
        output = Text("--out", "The .cbf or .dat-s file to write. [default: standard output]");
    }

    private enum Format
    {
        Cbf,
        Sdpa,
    }

    protected override int Run(Feeder feeder, ParseResult parsed)
    {
        string? path = parsed.GetValue(output);
        Format? named = Path.GetExtension(path)?.ToLowerInvariant() switch
        {
            ".cbf" => Format.Cbf,
            ".dat-s" or ".sdpa" => Format.Sdpa,
            _ => null,
        };
        Format? given = Given(parsed, format);
        if (path is not null && ((given ?? named) is null || (given ?? named) != (named ?? given)))
        {
            throw new InputException(
                "The format is not clear. Name the file .cbf or .dat-s, and let --format agree.", file: path);
        }
        if (path is null && WantsJson(parsed))
            throw new InputException("With --json the relaxation needs a file of its own. Add --out.");

        Format chosen = given ?? named ?? Format.Cbf;
        Action<TextWriter, BalancedFeeder, Core.Opf.OpfOptions> write = chosen == Format.Cbf
            ? OpfExport.WriteCbf
            : OpfExport.WriteSdpa;
        if (path is null)
        {
            write(Terminal.Out, Balanced(feeder), ReadOptions(parsed));
            return ExitCode.Done;
        }
        OutputFile.Write(path, file => write(file, Balanced(feeder), ReadOptions(parsed)));
        if (WantsJson(parsed))
            Terminal.Json(new { Feeder = feeder.Name, Format = chosen, Out = Path.GetFullPath(path) });
        else
            Terminal.Line($"Wrote the {(chosen == Format.Cbf ? "SOCP" : "SDP")} relaxation of {feeder.Name} to {path}.");
        return ExitCode.Done;
    }
}
