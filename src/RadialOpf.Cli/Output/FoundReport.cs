using RadialOpf.Studies.Planning;

namespace RadialOpf.Cli.Output;

/// <summary>Says which files a study's folders and patterns gave, before any work is spent on the wrong ones.</summary>
internal static class FoundReport
{
    private const int MostListed = 20;

    public static void Print(Terminal terminal, StudyResolver resolver)
    {
        List(terminal, $"Found {resolver.Chosen.Count:N0} feeder(s):", resolver.Chosen);

        // A fleet's side files all have the same few reasons.
        List(terminal, $"Passed over {resolver.PassedOver.Count:N0} file(s):",
        [
            .. resolver.PassedOver.GroupBy(other => other.Reason, other => other.Path).Select(alike =>
                string.Join(", ", alike.Take(3))
                    + $"{(alike.Count() > 3 ? $" and {alike.Count() - 3:N0} more" : "")}: {alike.Key}"),
        ]);
    }

    private static void List(Terminal terminal, string title, List<string> lines)
    {
        if (lines.Count == 0)
            return;
        terminal.Note(title);
        foreach (string line in lines.Take(MostListed))
            terminal.Note($"  {line}");
        if (lines.Count > MostListed)
            terminal.Note($"  ... and {lines.Count - MostListed:N0} more, which --json lists.");
    }
}
