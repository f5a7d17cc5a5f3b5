using System.Globalization;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Formats;
using RadialOpf.Testing;

namespace RadialOpf.Core.Tests.Hosting;

/// <summary>Against bisection with MATPOWER and with OpenDSS, at 30% load.</summary>
public sealed class ReferenceHostingTests
{
    [SharedTheory]
    [InlineData("matpower/case33bw.m", "matpower/case33bw.hosting.csv", "overvoltage_kw", Limit.Overvoltage)]
    [InlineData("matpower/case33bw.m", "matpower/case33bw.hosting.csv", "voltage_change_kw", Limit.VoltageChange)]
    [InlineData("opendss/ieee13/IEEE13Nodeckt.dss", "opendss/ieee13/reference-hosting.csv", "hosting_kw", Limit.Overvoltage)]
    [InlineData("opendss/ieee123/IEEE123Master.dss", "opendss/ieee123/reference-hosting.csv", "hosting_kw", Limit.Overvoltage)]
    public void Capacities_match_and_are_never_higher(string feeder, string reference, string column, Limit criterion)
    {
        string[][] rows = [.. File.ReadLines(Repository.SharedFeeder(reference)).Select(line => line.Split(','))];
        var options = new HostingOptions
        {
            Criteria = [criterion],
            Scales = new Scales { Load = 0.3 },
            Buses = [.. rows.Skip(1).Select(row => row[0])],
        };
        HostingResult result = HostingCapacity.Solve(FeederFile.Read(Repository.SharedFeeder(feeder)), options);
        Assert.Equal(rows.Length - 1, result.Buses.Count);
        foreach (var (bus, row) in result.Buses.Zip(rows.Skip(1)))
        {
            double kw = double.Parse(row[Array.IndexOf(rows[0], column)], CultureInfo.InvariantCulture);
            Assert.InRange(bus.Minimum.Kw, kw * (1 - 1e-4) - 0.1, kw + 0.05);
            Assert.Equal(criterion, bus.Minimum.Limit);
        }
    }
}
