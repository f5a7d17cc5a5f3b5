using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;
using RadialOpf.Testing;

namespace RadialOpf.Core.Tests.Hosting;

/// <summary>Rough feeders with rough options: many have violations already, high X/R, or little room before collapse.</summary>
internal static class RandomQuestions
{
    public static (FeederDescription Feeder, HostingOptions Options) Of(int seed, int hours = 0, int maxBuses = 20)
    {
        var random = new Random(seed * 7919);
        FeederDescription feeder = seed % 2 == 0 ? RandomFeeders.Paper(seed, maxBuses) : RandomFeeders.Equipped(seed, maxBuses);
        double reactance = seed % 5 == 0 ? 6 : 1, ratingA = random.Between(60, 600);
        feeder = feeder with
        {
            Lines = [.. feeder.Lines.Select(line => line with
            {
                XOhm = line.XOhm * Math.Sqrt(reactance),
                ROhm = line.ROhm / Math.Sqrt(reactance),
                RatingA = random.Next(4) == 0 ? null : ratingA * random.Between(0.7, 1.5),
            })],
        };
        Limit[] some = [.. Enum.GetValues<Limit>().Where(limit => limit <= Limit.ReverseFlow && random.Next(2) == 0)];
        return (feeder, new HostingOptions
        {
            Direction = random.Next(3) == 0 ? HostingDirection.Load : HostingDirection.Generation,
            Criteria = random.Next(2) == 0 && some.Length > 0 ? some : null,
            PowerFactor = random.Next(2) == 0 ? 1 : random.Between(0.85, 1),
            Reactive = random.Next(3) == 0 ? ReactiveFlow.Injecting : ReactiveFlow.Absorbing,
            MaxVoltageChangePu = random.Between(0.01, 0.06),
            Scales =
                new Scales { Load = random.Between(0.2, 1.2), Pv = random.Between(0, 0.8), Capacitor = random.Between(0, 1) },
            Hours = hours == 0 ? null :
                [
                    .. Enumerable.Range(0, hours).Select(
                        i => new ProfileHour(
                            i, 1, 1 + i / 24 % 28, i % 24, random.Between(0.2, 1), Math.Max(0, random.Between(-0.7, 1)))),
                ],
        });
    }
}
