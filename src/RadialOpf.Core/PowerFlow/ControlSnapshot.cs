using System.Collections.Immutable;

namespace RadialOpf.Core.PowerFlow;

/// <summary>
/// Where every control of a feeder stands, as a value: it can be kept, compared, and given to any lane of any solver of that
/// feeder to carry on from. Both lists are in the feeder's own order, and are empty on a feeder without such equipment.
/// </summary>
internal sealed record ControlSnapshot(ImmutableArray<RegulatorPosition> Regulators, ImmutableArray<BankPosition> Banks)
{
    public static ControlSnapshot None { get; } = new([], []);

    public bool Equals(ControlSnapshot? other) =>
        other is not null && Regulators.SequenceEqual(other.Regulators) && Banks.SequenceEqual(other.Banks);

    public override int GetHashCode()
    {
        var hash = new HashCode();
        foreach (RegulatorPosition regulator in Regulators)
            hash.Add(regulator);
        foreach (BankPosition bank in Banks)
            hash.Add(bank);
        return hash.ToHashCode();
    }
}

/// <summary>A regulator's tap, and whether reverse flow has put it into its other mode.</summary>
internal readonly record struct RegulatorPosition(double TapPu, bool IsReversed)
{
    // A tap is a sum of steps, and different ways to one position round differently.
    private const int Decimals = 12;

    public bool Equals(RegulatorPosition other) =>
        Math.Round(TapPu, Decimals) == Math.Round(other.TapPu, Decimals) && IsReversed == other.IsReversed;

    public override int GetHashCode() => HashCode.Combine(Math.Round(TapPu, Decimals), IsReversed);
}

/// <summary>How many steps of a capacitor bank are on, and whether it has opened one, after which it closes later.</summary>
internal readonly record struct BankPosition(int StepsOn, bool HasOpened);
