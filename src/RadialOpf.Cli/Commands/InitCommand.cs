using System.CommandLine;
using System.Reflection;
using RadialOpf.Cli.Output;
using RadialOpf.Core;

namespace RadialOpf.Cli.Commands;

internal sealed class InitCommand : CliCommand
{
    // The project file embeds each starter file under this prefix and the path that it is written to.
    private const string Prefix = "starter:";
    private static readonly Assembly Tool = typeof(InitCommand).Assembly;
    private readonly Argument<string> folder = new("DIR") { Description = "Where to write.", DefaultValueFactory = _ => "." };

    public InitCommand(Terminal terminal)
        : base("init", "Write a starter study, with a feeder and schemas for your editor.", terminal) =>
        Arguments.Add(folder);

    protected override Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        string InFolder(string file) => Path.GetRelativePath(".", Path.Combine(parsed.GetRequiredValue(folder), file));
        Dictionary<string, string> files = Tool.GetManifestResourceNames()
            .Where(resource => resource.StartsWith(Prefix, StringComparison.Ordinal))
            .Order(StringComparer.Ordinal)
            .ToDictionary(resource => InFolder(resource[Prefix.Length..]));
        if (files.Keys.FirstOrDefault(Path.Exists) is { } existing)
            throw new InputException("This file exists, and init replaces nothing. Give another folder.", file: existing);
        foreach (var (path, resource) in files)
        {
            using var reader = new StreamReader(Tool.GetManifestResourceStream(resource)!);
            OutputFile.Write(path, writer => writer.Write(reader.ReadToEnd()));
        }
        string study = InFolder("study.yaml");
        if (WantsJson(parsed))
            Terminal.Json(new { Study = study, Files = files.Keys });
        else
            Terminal.Line($"Wrote {string.Join(", ", files.Keys)}.\nNext: radialopf run {study}");
        return Task.FromResult(ExitCode.Done);
    }
}
