using System.Globalization;
using System.Text;
using ExcelDataReader;
using RadialOpf.Core;

namespace RadialOpf.Formats.Tables;

/// <summary>An Excel workbook, whose sheets are read on demand.</summary>
internal sealed class Workbook
{
    private readonly string path;
    private readonly byte[] bytes;
    private readonly Dictionary<string, string> faults;

    static Workbook() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public Workbook(string path)
    {
        this.path = path;
        bytes = TextFile.ReadBytes(path);
        (SheetNames, faults) = Guard(() => WorkbookScan.Run(bytes));
    }

    public IReadOnlyList<string> SheetNames { get; }

    public static bool HasExtension(string path) => Path.GetExtension(path).ToLowerInvariant() is ".xlsx" or ".xlsm" or ".xls";

    public Sheet Read(string name) => Guard(() =>
    {
        string place = $"{path}, sheet '{name}'";
        if (faults.TryGetValue(name, out string? fault))
            throw new InputException(fault, file: place);
        using IExcelDataReader reader = ExcelReaderFactory.CreateOpenXmlReader(new MemoryStream(bytes));
        while (reader.Name != name)
        {
            if (!reader.NextResult())
                return new Sheet(place, null, []);
        }
        return Sheet.Collect(place, null, Rows(reader));
    });

    private static IEnumerable<SheetRow> Rows(IExcelDataReader reader)
    {
        for (int line = 1; reader.Read(); line++)
        {
            yield return new SheetRow(
                line, [.. Enumerable.Range(0, reader.FieldCount).Select(column => ReadCell(reader, column))]);
        }
    }

    private static Cell ReadCell(IExcelDataReader reader, int column) => reader.GetValue(column) switch
    {
        null => Cell.Blank,
        DateTime time => new Cell(Stamp(time.AddMilliseconds(500)), IsExact: true),
        TimeSpan span =>
            new Cell($"{(int)(span.TotalMinutes + 0.5) / 60}:{(int)(span.TotalMinutes + 0.5) % 60:00}", IsExact: true),
        double number => new Cell(Display(number, reader.GetNumberFormatString(column) ?? ""), IsExact: true),
        var other => Cell.Typed(Convert.ToString(other, CultureInfo.InvariantCulture) ?? ""),
    };

    // A time of day alone is stored as a moment around Excel's day zero.
    private static string Stamp(DateTime time) => time switch
    {
        { Year: 1900, DayOfYear: 1, Hour: 0, Minute: 0 } => "24:00",
        { Year: < 1901 } => time.ToString("HH:mm:ss", CultureInfo.InvariantCulture),
        _ => time.ToString("yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture),
    };

    // Two formats change what the user sees a number to be: 7 shown as 007, and 0.06 shown as 6%.
    public static string Display(double number, string format)
    {
        // A percent sign in quotes or after a backslash is only a label.
        string unquoted = string.Concat(format.Split('"').Where((_, part) => part % 2 == 0));
        if (unquoted.Replace("\\%", "", StringComparison.Ordinal).Contains('%'))
            return Decimals.Tidy(number * 100).ToString(CultureInfo.InvariantCulture) + "%";
        bool isPadded = format.Length > 1 && format.All(digit => digit == '0') && double.IsInteger(number);
        return number.ToString(isPadded ? format : "R", CultureInfo.InvariantCulture);
    }

    private T Guard<T>(Func<T> read)
    {
        try
        {
            return InputException.InFile(path, read);
        }
        // The library reports a damaged file with whichever exception its parsing happens to meet.
        catch (Exception error) when (error is not (InputException or OutOfMemoryException))
        {
            throw new InputException(
                "This is not a readable .xlsx workbook: it is damaged, has a password, or is in an older format. " +
                "Open it, and save it as .xlsx without a password.", file: path);
        }
    }
}
