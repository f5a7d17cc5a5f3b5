using System.CommandLine;
using RadialOpf.Cli.Output;
using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Formats.Json;
using RadialOpf.Studies.Geography;

namespace RadialOpf.Cli.Commands;

internal sealed class ConvertCommand : FeederCommand
{
    private readonly Argument<string?> target =
        new("OUT") { Description = "The same as --out.", Arity = ArgumentArity.ZeroOrOne };
    private readonly Option<string?> output;
    private readonly Option<bool> balanced;
    private readonly Func<ParseResult, CoordinateSystem?> crs;

    public ConvertCommand(Terminal terminal) : base("convert", "Write a feeder as RadialOpf JSON.", terminal)
    {
        Arguments.Add(target);
        output = Text("--out", "The .json file to write. [default: standard output]");
        balanced = Flag("--balanced", "Write the single-phase equivalent of a three-phase feeder.");
        crs = CrsOption();
    }

    protected override int Run(Feeder feeder, ParseResult parsed)
    {
        Feeder located = crs(parsed)?.Locate(feeder) ?? feeder;
        Terminal.Warn(located.Warnings.Except(feeder.Warnings));
        string json = FeederJson.Write(parsed.GetValue(balanced) ? Balanced(located) : located);
        if ((parsed.GetValue(output) ?? parsed.GetValue(target)) is not { } path)
        {
            Terminal.Out.Write(json);
            return ExitCode.Done;
        }
        // A shell pattern such as *.m would otherwise overwrite the second feeder with the first.
        if (!path.EndsWith(".json", StringComparison.OrdinalIgnoreCase) || (parsed.GetValue(output) is null && File.Exists(path)))
            throw new InputException("The output must be a .json file, and replacing one needs --out.", file: path);
        OutputFile.Write(path, writer => writer.Write(json));
        if (WantsJson(parsed))
            Terminal.Json(new { Feeder = feeder.Name, Out = Path.GetFullPath(path) });
        else
            Terminal.Line($"Wrote {feeder.Name} to {path}.");
        return ExitCode.Done;
    }
}
