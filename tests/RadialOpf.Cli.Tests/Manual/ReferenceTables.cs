using System.CommandLine;
using System.Text;
using RadialOpf.Cli.Output;
using RadialOpf.Cli.Tests.Schemas;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Analyses;
using RadialOpf.Studies.Results;

namespace RadialOpf.Cli.Tests.Manual;

/// <summary>The manual's tables of options, keys and columns, as the code has them.</summary>
internal static class ReferenceTables
{
    /// <summary>An option is described at the first command that has it, and only named at the others.</summary>
    public static string Commands()
    {
        var text = new StringBuilder();
        var described = new HashSet<(string, string?)>();
        foreach (Command command in CommandLine.Create(new Terminal(TextWriter.Null, TextWriter.Null)).Subcommands)
        {
            ILookup<bool, Option> options = command.Options.Where(option => option.Name != "--json")
                .ToLookup(option => described.Add((option.Name, option.Description)));
            text.Append($"\n## {string.Join(' ', command.Arguments.Select(each => each.Name).Prepend(command.Name))}\n\n");
            text.Append(command.Description);
            text.Append(options[false].Any() ? $" As above: {Codes(options[false].Select(option => option.Name))}.\n" : "\n");
            text.Append(options[true].Any() ? "\n" : "");
            foreach (Option option in options[true])
            {
                string choices = option.HelpName is null ? "" : $" {option.HelpName}";
                string usual = option.HasDefaultValue && option.GetDefaultValue() is { } value ? $" [default: {value}]" : "";
                text.Append($"- `{option.Name}{choices}`: {option.Description}{usual}\n");
            }
        }
        return text.ToString();
    }

    public static string Keys()
    {
        var kinds = SchemaWriter.Study()["properties"]!["analyses"]!["items"]!["anyOf"]!.AsArray()
            .Select(kind => kind!["properties"]!.AsObject())
            .Select(keys => (Name: (string)keys["kind"]!["const"]!, Keys: keys.Select(key => key.Key).Except(["kind", "name"])));
        return Table("Kind", "Keys", kinds.Select(kind => (kind.Name, kind.Keys)));
    }

    public static string Columns() => Table(
        "Table", "Columns",
        new ResultTable[] { StudyTables.Feeders, StudyTables.Tags, StudyTables.Failures }
            .Concat(AnalysisKinds.All.Values.SelectMany(TablesOf)).DistinctBy(table => table.Name)
            .Select(table => (table.Name, table.Empty.Columns.Select(column => column.Name))));

    private static IEnumerable<ResultTable> TablesOf(Type analysis) => analysis.GetFields(
            System.Reflection.BindingFlags.Static | System.Reflection.BindingFlags.Public)
        .Select(field => field.GetValue(null)).OfType<ResultTable>();

    private static string Codes(IEnumerable<string> names) => string.Join(", ", names.Select(name => $"`{name}`"));

    /// <summary>A row that holds all of an earlier one names that, in place of repeating it.</summary>
    private static string Table(string first, string second, IEnumerable<(string Name, IEnumerable<string> Items)> rows)
    {
        (string Name, string[] Items)[] all = [.. rows.Select(row => (row.Name, row.Items.ToArray()))];
        string Row(int place) =>
            all[..place].Where(earlier => earlier.Items.Length > 6 && !earlier.Items.Except(all[place].Items).Any())
            .OrderBy(earlier => -earlier.Items.Length).ToArray() is [var most, ..]
            ? $"Those of `{most.Name}`{string.Concat(all[place].Items.Except(most.Items).Select(item => $", `{item}`"))}"
            : Codes(all[place].Items);
        return $"\n| {first} | {second} |\n|---|---|\n"
            + string.Concat(all.Select((row, place) => $"| `{row.Name}` | {Row(place)} |\n"));
    }
}
