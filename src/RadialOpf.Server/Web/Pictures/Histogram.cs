namespace RadialOpf.Server.Web.Pictures;

/// <summary>How many feeders fall in each range of a figure.</summary>
public sealed class Histogram
{
    internal Histogram(string title, string rangeTitle, IReadOnlyList<Bar> bars) =>
        (Title, RangeTitle, Bars) = (title, rangeTitle, bars);

    internal string Title { get; }

    /// <summary>With the unit.</summary>
    internal string RangeTitle { get; }

    internal IReadOnlyList<Bar> Bars { get; }

    /// <param name="Label">The range.</param>
    /// <param name="Feeders">How many are in it.</param>
    /// <param name="IsTrouble">Whether being in it is bad in itself.</param>
    /// <param name="Link">Lists those feeders.</param>
    /// <param name="IsChosen">Whether they are the ones listed now.</param>
    internal sealed record Bar(string Label, int Feeders, bool IsTrouble, Address? Link, bool IsChosen);
}
