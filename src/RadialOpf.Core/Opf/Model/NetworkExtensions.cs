using RadialOpf.Core.Network;

namespace RadialOpf.Core.Opf.Model;

/// <summary>What optimal power flow asks of a network's parts.</summary>
internal static class NetworkExtensions
{
    public static bool HasChoice(this NetworkDevice device) => device.MinP < device.MaxP || device.MinQ < device.MaxQ;

    public static bool HasLimits(this NetworkSource source) =>
        source.Description is not { MinKw: null, MaxKw: null, MinKvar: null, MaxKvar: null };

    public static bool IsRated(this RadialNetwork network, int bus) =>
        network.Parent[bus] >= 0 && double.IsFinite(network.MaxCurrent[bus]);

    /// <summary>The same feeder, with its buses and devices in the same order.</summary>
    public static BalancedFeeder WithoutRatings(this BalancedFeeder feeder) => new(feeder.Description with
    {
        Lines = [.. feeder.Description.Lines.Select(line => line with { RatingA = null })],
        Switches = [.. feeder.Description.Switches.Select(closed => closed with { RatingA = null })],
        Transformers = [.. feeder.Description.Transformers.Select(transformer => transformer with { RatingKva = 0 })],
    });
}
