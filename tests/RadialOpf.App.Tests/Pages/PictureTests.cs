using CsCheck;
using RadialOpf.App.Tests.Setup;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Server.Web;
using RadialOpf.Server.Web.Pictures;

namespace RadialOpf.App.Tests.Pages;

public sealed class PictureTests
{
    [Fact]
    public void In_a_schematic_no_buses_coincide_and_no_branches_cross()
    {
        var cases = Gen.Int[0, 6].Array[1, 90].Cases(300);
        foreach (var steps in cases)
        {
            // A step of zero, or one back past the start, begins another tree.
            FlowBus[] buses =
            [
                .. steps.Select((step, bus) =>
                    new FlowBus($"{bus}", step == 0 && bus % 5 == 0 ? -1 : Math.Max(-1, bus - 1 - step), 1, null, 0, null, null)),
            ];
            (int X, int Y)[] at = OneLineLayout.Of(new FlowLayout(buses, [], [], [], false)).Points;
            int[] fed = [.. Enumerable.Range(0, buses.Length).Where(bus => buses[bus].Parent >= 0)];

            Assert.Equal(buses.Length, at.Distinct().Count());
            foreach (int bus in fed)
            {
                // A branch drops from its parent and then runs right, so only a bus could be in the way of either stroke.
                var (parent, own) = (at[buses[bus].Parent], at[bus]);
                Assert.True(own.X > parent.X);
                Assert.DoesNotContain(at, other =>
                    other != parent && other.X == parent.X && other.Y >= Math.Min(parent.Y, own.Y)
                        && other.Y <= Math.Max(parent.Y, own.Y));
            }
        }
    }

    [Fact]
    public void Coordinates_keep_north_up_and_true_proportions()
    {
        FlowBus[] buses =
        [
            new("source", -1, 1, null, 0, null, null), new("corner", 0, 1, null, 0, 10, 59.99),
            new("far", 1, 1, null, 0, 10.04, 60.01),
            new("secondary", 2, 1, null, 0, null, null),
        ];

        (int X, int Y)[] at = OneLineLayout.Of(new FlowLayout(buses, [], [], [], IsGeographic: true)).Points;

        // At 60° north a degree of longitude is half a degree of latitude, so this is a square.
        Assert.Equal((at[1], at[2]), (at[0], at[3]));
        Assert.Equal((0, 0), (at[1].X, at[2].Y));
        Assert.Equal(OneLineLayout.Size, at[1].Y, 2.0);
        Assert.Equal(OneLineLayout.Size, at[2].X, 2.0);
    }

    [Fact]
    public void An_axis_holds_its_values_with_a_few_distinct_labels()
    {
        var cases = Gen.Select(Gen.Double[-1e4, 1e4], Gen.Int[-4, 5], Gen.Int[0, 99]).Cases(5000);
        foreach (var (least, power, size) in cases)
        {
            double most = least + size * Math.Pow(10, power);
            var axis = new Axis("", [least, most, double.NaN, double.PositiveInfinity]);
            Assert.InRange(axis.Share(least), -1e-6, 1);
            Assert.InRange(axis.Share(most), -1e-6, 1 + 1e-6);
            Assert.InRange(axis.Ticks.Count(), 2, 9);
            Assert.Distinct(axis.Ticks.Select(tick => tick.Label));
        }
    }

    [Fact]
    public void Every_capacity_has_the_colour_whose_label_holds_it()
    {
        var cases = Gen.OneOf(Gen.Double[0, 3], Gen.Double[0, 2e4], Gen.Const(double.PositiveInfinity)).Array[1, 40].Cases(300);
        foreach (var capacities in cases)
        {
            ColourScale[] scales = [ColourScale.Capacity, ColourScale.ForHours(capacities)];
            foreach (var (scale, kw) in scales.SelectMany(_ => capacities, (scale, kw) => (scale, kw)))
            {
                string label = scale.Classes.Single(entry => entry.Colour == scale.ColourOf(kw)).Label;
                double[] ends =
                    [.. label.Split(' ', '–').Where(word => char.IsDigit(word[0])).Select(word => double.Parse(word, null))];
                Assert.True(
                    label.StartsWith('u') ? kw < ends[0] : kw >= ends[0] && (ends.Length == 1 || kw < ends[1]),
                    $"{kw} is not {label}");
            }
        }
    }

    [Fact]
    public void Figures_are_never_rounded_to_the_safe_looking_side()
    {
        Assert.Equal(
            ["1,234", "0.9", "unlimited", "–"],
            new double?[] { 1234.99, 0.99, double.PositiveInfinity, null }.Select(kw => Show.Capacity(kw)));
        Assert.Equal(["0.99×", "1.15×"], new[] { Show.Factor(0.999), Show.Factor(1.15) });
        Assert.Equal("0.0001%", Show.Percent(1e-6));
    }
}
