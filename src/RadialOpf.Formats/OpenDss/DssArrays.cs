using System.Runtime.InteropServices;
using RadialOpf.Core;

namespace RadialOpf.Formats.OpenDss;

/// <summary>Reads long lists of numbers: in line, from a column of a text file, or from a binary file.</summary>
internal sealed class DssArrays(DssFiles files)
{
    // What one number costs to keep, in the units of the reading budget.
    private const int WorkPerNumber = 8;

    public static (double[] First, double[] Second) Unzip(double[] pairs) =>
        ([.. pairs.Where((_, k) => k % 2 == 0)], [.. pairs.Where((_, k) => k % 2 == 1)]);

    public void Spend(long numbers) => files.Spend(WorkPerNumber * numbers);

    /// <summary>
    /// Reads <c>[1 2 3]</c>, <c>(file=a.csv column=2 header=yes)</c>, <c>(sngfile=a)</c> or <c>(dblfile=a)</c>.
    /// </summary>
    public Lazy<double[]> Read(DssValue value, int most)
    {
        List<DssParameter> parts = DssTokenizer.Split(value.Text);
        Spend(parts.Count);
        if (parts is not [{ Name: { } kind } source, ..])
            return new(parts.Where(part => part.Value.Text.Length > 0).Take(most).Select(part => part.Value.Number()).ToArray());
        string form = new DssValue(kind, Quoted: false).Choice("file sngfile dblfile");
        if (form != "file")
            return Binary(form, source.Value, most);
        DssValue? Option(string name) =>
            parts.Where(part => part.Name is { Length: > 0 } given && name.StartsWith(given, StringComparison.OrdinalIgnoreCase))
                .Select(part => (DssValue?)part.Value).LastOrDefault();
        return Column(source.Value, (Option("column")?.Integer(1, 100_000) ?? 1) - 1, most, Option("header")?.Flag() ?? false);
    }

    /// <summary>The file that a value of this property names, if there is none such.</summary>
    public DssValue? Missing(string property, DssValue value)
    {
        DssValue? file = property.EndsWith("file", StringComparison.Ordinal) ? value
            : value.Text.Contains('=', StringComparison.Ordinal)
            && DssTokenizer.Split(value.Text) is [{ Name: not null } source, ..] ? source.Value
            : null;
        return file is { } named && files.IsAbsent(named.Text) ? named : null;
    }

    /// <summary>Reads <c>[a b c]</c>, or <c>(file=names.txt)</c> with a name on each line.</summary>
    public DssValue[] Names(DssValue value) => DssTokenizer.Split(value.Text) is [{ Name: not null } source, ..]
        ? [.. files.ReadText(files.Find(source.Value)).Split('\n')
            .SelectMany(line => new DssValue(line, Quoted: true).Items().Take(1))]
        : value.Items();

    public Lazy<double[]> Column(DssValue file, int column, int most, bool hasHeader = false)
    {
        string path = files.Find(file);
        return new(() => ReadColumn(path, column, most, hasHeader));
    }

    public Lazy<double[]> Binary(string form, DssValue file, int most)
    {
        string path = files.Find(file);
        return new(() => ReadBinary(path, form, most));
    }

    private double[] ReadColumn(string path, int column, int most, bool hasHeader)
    {
        var numbers = new List<double>();
        int line = 0;
        foreach (ReadOnlySpan<char> text in files.ReadText(path).AsSpan().EnumerateLines())
        {
            if ((++line == 1 && hasHeader) || text.IsWhiteSpace())
                continue;
            if (numbers.Count == most)
                break;
            if (!(column == 0 && DssValue.TryNumber(text, out double number))
                && !DssValue.TryNumber(DssTokenizer.Split(text).ElementAtOrDefault(column).Value.Text, out number))
            {
                throw new InputException($"Column {column + 1} holds no number.", line, path);
            }
            numbers.Add(number);
        }
        Spend(numbers.Count);
        return [.. numbers];
    }

    private double[] ReadBinary(string path, string form, int most)
    {
        byte[] bytes = files.ReadBytes(path);
        double[] numbers = form == "dblfile"
            ? MemoryMarshal.Cast<byte, double>(bytes).ToArray()
            : Array.ConvertAll(MemoryMarshal.Cast<byte, float>(bytes).ToArray(), single => (double)single);
        Spend(numbers.Length);
        return numbers[..Math.Min(most, numbers.Length)];
    }
}
