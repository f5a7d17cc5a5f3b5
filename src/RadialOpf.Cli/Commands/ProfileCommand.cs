using System.CommandLine;
using RadialOpf.Cli.Output;
using RadialOpf.Core;
using RadialOpf.Formats.Profiles;
using RadialOpf.Studies.Analyses;

namespace RadialOpf.Cli.Commands;

internal sealed class ProfileCommand : CliCommand
{
    private readonly Argument<string> path;
    private readonly Func<ParseResult, string, ProfilePath> options;
    private readonly Option<string?> output, picture;

    public ProfileCommand(Terminal terminal)
        : base("profile", "Show the year that a study would take from a file of measurements, and what was repaired.", terminal)
    {
        path = Positional("FILE", "A CSV file, a workbook, an OpenDSS script with yearly shapes, or builtin:synthetic.");
        options = ProfileFileOptions();
        output = Text("--out", "A CSV file to write the clean year to.");
        picture = Text("--picture", "An SVG file to draw the year in.");
    }

    protected override Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        string file = parsed.GetRequiredValue(path);
        var report = new ProfileReport(ProfileFile.Read(file, options(parsed, file)));
        Terminal.Warn(report.Reading.Profile.Warnings);
        void Write(string? target, Action<TextWriter> write)
        {
            if (target is not null && File.Exists(file) && File.Exists(target)
                && Path.GetFullPath(target) == Path.GetFullPath(file))
            {
                throw new InputException(
                    "This is the file that was read, and it would be lost. Give another name.", file: target);
            }

            if (target is not null)
                OutputFile.Write(target, write);
        }
        Write(parsed.GetValue(output), report.WriteCsv);
        Write(parsed.GetValue(picture), writer => ProfilePicture.Write(writer, report.Reading));
        if (WantsJson(parsed))
            Terminal.Json(report.ToJson());
        else
            report.Print(Terminal);
        return Task.FromResult(ExitCode.Done);
    }
}
