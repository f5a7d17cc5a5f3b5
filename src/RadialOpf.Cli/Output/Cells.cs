namespace RadialOpf.Cli.Output;

/// <summary>Writes the values of result tables for a reader. CSV and JSON keep every digit; this does not.</summary>
internal static class Cells
{
    public static string Of(object? value) => value switch
    {
        bool truth => truth ? "true" : "false",
        double number when Math.Abs(number) is >= 1e5 and < 1e15 => $"{number:0}",
        double number => $"{number:G6}",
        _ => $"{value}",
    };
}
