using RadialOpf.Core;
using RadialOpf.Core.Connections;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Studies.Results;

namespace RadialOpf.Server.Web;

/// <summary>How pages write figures.</summary>
internal static class Show
{
    public const string Missing = "–";

    /// <summary>Rounded down, so that a page never promises more than the study found.</summary>
    public static string Capacity(double? kw, string unit = "") => kw switch
    {
        null or double.NaN => Missing,
        double.PositiveInfinity => "unlimited",
        < 10 => $"{Math.Floor(Math.Round(kw.Value * 10, 6)) / 10:0.#}{unit}",
        _ => $"{Math.Floor(kw.Value):N0}{unit}",
    };

    public static string Number(double? value, int decimals = 0, string unit = "") =>
        value is null or double.NaN ? Missing : (Math.Round(value.Value, decimals) + 0).ToString($"N{decimals}", null) + unit;

    public static double Distance(double km, bool inMiles) => inMiles ? km / 1.609344 : km;

    public static string Date(DateOnly date) => date.ToString("d MMMM yyyy", System.Globalization.CultureInfo.InvariantCulture);

    public static string Pu(double? voltage) => Number(voltage, 4, " pu");

    /// <summary>A margin, rounded down, so that one just under 1 does not read as 1.</summary>
    public static string Factor(double? factor) => factor switch
    {
        null or double.NaN => Missing,
        double.PositiveInfinity => "unlimited",
        _ => $"{Math.Floor(Math.Round(factor.Value * 100, 6)) / 100:N2}×",
    };

    public static string Percent(double? share) => share is null or double.NaN ? Missing : Words.Percent(share.Value);

    /// <summary>"1 feeder", "2 feeders".</summary>
    public static string Count(long count, string noun) =>
        $"{count:N0} {noun}{(count == 1 ? "" : noun.EndsWith('s') ? "es" : "s")}";

    /// <summary>"voltage change", from the word in the tables.</summary>
    public static string Word(string? word) => word?.Replace('-', ' ') ?? Missing;

    public static string Word(Enum? value) => Word(value is null ? null : Spelling.Word(value));

    public static string Kind(ProjectKind kind) => kind == ProjectKind.Pv ? "PV" : Word(kind);

    /// <summary>"overvoltage, voltage change", from the tables' words with spaces between them.</summary>
    public static string List(string words) => string.Join(", ", words.Split(' ').Select(Word));

    /// <summary>Why no more fits, as the end of a sentence.</summary>
    public static string Cause(PlaceNames places, Limit limit, string? at, string? hour) => limit switch
    {
        Limit.Overvoltage => $"the voltage at {places.Node(at)} rises above its ceiling",
        Limit.Undervoltage => $"the voltage at {places.Node(at)} falls below its floor",
        Limit.VoltageChange => $"the voltage at {places.Node(at)} steps too far when the project trips",
        Limit.Thermal => $"{at} is loaded beyond its rating",
        Limit.ReverseFlow => $"power flows backwards through {at}",
        Limit.Protection => $"the relay at {at} no longer sees enough fault current",
        Limit.Substation => at == SubstationLoad.Unnamed ? "the substation is full" : $"substation {at} is full",
        Limit.Collapse => "the power flow has no solution",
        _ => "no limit is reached",
    } + (hour is null ? "" : $", on {Hour(hour)}");

    /// <summary>"15 Jul at 13:00", from the tables' "07-15 13:00".</summary>
    public static string Hour(string label) =>
        $"{label[3..5].TrimStart('0')} {Month(int.Parse(label[..2], null))} at {label[6..]}";

    public static string Month(int month) => System.Globalization.DateTimeFormatInfo.InvariantInfo.GetAbbreviatedMonthName(month);
}
