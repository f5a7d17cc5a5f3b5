using System.Text.Json;
using RadialOpf.Formats.Documents;
using Spectre.Console;

namespace RadialOpf.Cli.Output;

/// <summary>
/// Results go to standard output, and all else to standard error. Users' text is never read as markup or escapes.
/// </summary>
internal sealed class Terminal(TextWriter output, TextWriter error, bool interactive = false)
{
    // Tables for a file or a pipe are not wrapped to any screen.
    private const int UnlimitedWidth = 2000;

    // Laying out a table for the screen takes kilobytes a row, and nobody reads a longer one there.
    private const int MostLaidOutRows = 5000;

    public TextWriter Out => output;

    public TextWriter Error => error;

    public bool CanRedrawProgress => interactive && !Console.IsErrorRedirected;

    /// <summary>Control characters could move the cursor or rewrite what was printed before.</summary>
    public static string Plain(string text) => text.Any(char.IsControl)
        ? string.Concat(text.Select(letter => char.IsControl(letter) && letter != '\n' ? '?' : letter))
        : text;

    public void Line(string text = "") => output.WriteLine(Plain(text));

    public void Note(string text) => error.WriteLine(Plain(text));

    public void Warn(IEnumerable<string> warnings)
    {
        foreach (string warning in warnings)
            Note($"warning: {warning}");
    }

    public void Fail(string message) => Note($"error: {message}");

    /// <summary>One JSON object, with snake_case keys.</summary>
    public void Json(object value)
    {
        using (var text = new DecodingStream(output))
            JsonSerializer.Serialize(text, value, value.GetType(), DocumentWriter.ResultOptions);
        output.WriteLine();
    }

    /// <summary>A table whose columns are set right where every cell is a number, unless it is the first.</summary>
    public void Table(IReadOnlyList<string> columns, IEnumerable<IReadOnlyList<string>> rows)
    {
        IReadOnlyList<string>[] all = [.. rows.Take(MostLaidOutRows + 1)];
        if (all.Length == 0)
            return;
        bool[] numeric = [.. columns.Select((_, i) =>
            i > 0 && all.All(row => row[i].Length == 0 || IsFigure(row[i])))];
        if (all.Length > MostLaidOutRows)
        {
            WritePadded(rows.Prepend(columns), numeric);
            return;
        }
        Table table = new Table().Border(TableBorder.Simple);
        for (int i = 0; i < columns.Count; i++)
        {
            table.AddColumn(new TableColumn(new Text(Plain(columns[i]), new Style(decoration: Decoration.Bold)))
            {
                Alignment = numeric[i] ? Justify.Right : Justify.Left,
            });
        }
        foreach (IReadOnlyList<string> row in all)
            table.AddRow(row.Select(cell => new Text(Plain(cell))));
        bool toScreen = interactive && !Console.IsOutputRedirected;
        IAnsiConsole console = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(output),
            Ansi = toScreen ? AnsiSupport.Detect : AnsiSupport.No,
            Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
        });
        if (!toScreen)
            console.Profile.Width = UnlimitedWidth;
        console.Write(table);
    }

    /// <summary>A number with perhaps its unit or time, but not a sentence that starts with one.</summary>
    private static bool IsFigure(string cell) => char.IsAsciiDigit(cell.TrimStart('-').FirstOrDefault()) && cell.Count(' ') < 3;

    /// <summary>Goes through the rows twice, and keeps none.</summary>
    private void WritePadded(IEnumerable<IReadOnlyList<string>> rows, bool[] setRight)
    {
        var widths = new int[setRight.Length];
        foreach (var (i, cell) in rows.SelectMany(row => row.Index()))
            widths[i] = Math.Max(widths[i], cell.Length);
        string Pad(string cell, int i) => setRight[i] ? cell.PadLeft(widths[i]) : cell.PadRight(widths[i]);
        Line();
        foreach (IReadOnlyList<string> row in rows)
            Line("  " + string.Join("   ", row.Select(Pad)));
        Line();
    }
}
