using System.Numerics;
using RadialOpf.Core.Hosting;

namespace RadialOpf.Core.Connections;

/// <summary>A transformer that a feeder shares, with what the others draw from it.</summary>
internal sealed record SubstationLoad
{
    public const string Unnamed = "substation";

    /// <summary>What results call it.</summary>
    public string Name { get; init; } = Unnamed;

    /// <summary>The most apparent power, in either direction.</summary>
    public double? RatingKva { get; init; }

    /// <summary>The most real power that may flow back through it.</summary>
    public double? MaxReverseKw { get; init; }

    /// <summary>The other feeders' flows together. With a whole year of them, every hour of the year is judged.</summary>
    public HeadFlows Others { get; init; } = HeadFlows.None;

    /// <summary>This feeder's own flows, where they are known already.</summary>
    internal HeadFlows? Own { get; init; }

    public void Validate()
    {
        if (RatingKva is <= 0 || MaxReverseKw is < 0 || (RatingKva ?? MaxReverseKw) is null)
        {
            throw new InputException(
                $"Substation '{Name}' needs a rating_kva above zero, a max_reverse_kw of zero or more, or both.");
        }

        if (Others.Kw.Count != Math.Max(1, Others.Hours.Count) || (Others.Kvar.Count > 0 && Others.Kvar.Count != Others.Kw.Count))
        {
            throw new InputException(
                $"Substation '{Name}': its others need one kw, and one kvar or none, for each of their hours.");
        }
    }

    /// <summary>The share of the room that a change of its flow uses, by the rules for a branch in CriteriaJudge.</summary>
    public double Strain(Complex beforeKva, Complex afterKva, double allowance)
    {
        double before = beforeKva.Magnitude / RatingKva ?? 0, after = afterKva.Magnitude / RatingKva ?? 0;
        double thermal = (after - before) / Math.Max(1 - before, allowance);
        double turned = before > 1 && beforeKva.Real * afterKva.Real < 0 ? after : 0;
        double reverse = MaxReverseKw is { } mostKw
            ? (beforeKva.Real - afterKva.Real) / Math.Max(mostKw + beforeKva.Real, HostingProblem.ReverseAllowanceKw)
            : 0;
        return Math.Max(Math.Max(thermal, turned), Math.Max(reverse, 0));
    }

    /// <summary>
    /// The largest size that it takes on top of a flow, if each kW of size injects this much and nothing is lost.
    /// </summary>
    public double RoomKw(Complex flowKva, Complex injection)
    {
        double reverse = MaxReverseKw is { } mostKw && injection.Real > 0
            ? Math.Max(0, mostKw + flowKva.Real) / injection.Real
            : double.PositiveInfinity;
        if (RatingKva is not { } rating)
            return reverse;

        // The flow moves along a straight line, which leaves the circle of the rating on the far side of its nearest point.
        Complex along = flowKva / injection;
        double squaredReach = Math.Pow(rating / injection.Magnitude, 2) - along.Imaginary * along.Imaginary;
        return Math.Min(reverse, Math.Max(0, along.Real + Math.Sqrt(Math.Max(0, squaredReach))));
    }
}
