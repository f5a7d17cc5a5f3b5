using RadialOpf.Core.Inspection;
using RadialOpf.Core.Network;
using RadialOpf.Formats.Json;
using RadialOpf.Testing;

namespace RadialOpf.Formats.Tests.Inspection;

public sealed class InspectionTests
{
    private static readonly BalancedFeeder Village = FeederFile.Read(Repository.PathOf("examples/feeders/village")).ToBalanced();

    [Fact]
    public void A_sound_feeder_is_summarised_without_findings()
    {
        FeederInspection inspection = FeederInspector.Inspect(Village);

        Assert.True(inspection is { Buses: 8, Sources: 1, Branches: 7, Transformers: 1, BaseKv: [12.47, 0.48], Findings: [] });
        Assert.Equal(6.9, inspection.LongestPathKm!.Value, 1e-9);
        Assert.Equal(2615.5, inspection.Devices.Single(total => total.Kind == DeviceKind.Load).Kw, 1e-9);
        Assert.Equal(2615.5 - 1350 + inspection.Flow!.LossKw, inspection.Flow.SourceKw, 1e-6);
    }

    [Theory]
    [InlineData("\"base_kv\": 12.47", "\"base_kv\": 7.2", "Units", "line-to-neutral")]
    [InlineData("\"base_kv\": 12.47", "\"base_kv\": 480", "Units", "in volts")]
    [InlineData("\"kw\":420", "\"kw\":420000", "Units", "in W")]
    [InlineData("\"kw\":420", "\"kw\":420000", "NoSolution", "At nameplate")]
    [InlineData("\"kva\":1200", "\"kva\":1200000", "Units", "times the load")]
    [InlineData("\"rating_a\":530", "\"rating_a\":0.53", "Units", "kA")]
    [InlineData("\"length_km\":1.2", "\"length_km\":1200", "Units", "metres")]
    [InlineData("\"r_pct\":0.9,\"x_pct\":5.7", "\"r_pct\":0.009,\"x_pct\":0.057", "Units", "per unit")]
    [InlineData("\"rating_a\":530,", "", "Ratings", "2 of 7 branches")]
    [InlineData("\"rating_a\":530", "\"rating_a\":100", "Limits", "Without PV, branches are overloaded: substation-001")]
    [InlineData("\"v_pu\":1.02", "\"v_pu\":0.97", "Limits", "below its limit: mill-lv")]
    [InlineData("\"v_pu\":1.02", "\"v_pu\":1.06", "Limits", "above its limit")]
    [InlineData("\"from\":\"003\"", "\"from\":\"3\"", "Names", "'003' / '3'")]
    [InlineData("\"from\":\"003\"", "\"from\":\"3\"", "File", "unsupplied")]
    public void A_slip_is_found(string part, string replacement, string kind, string words) => Assert.Contains(
        FeederInspector.Inspect(FeederJson.Parse(FeederJson.Write(Village).With(part, replacement))).Findings,
        finding => finding.Kind.ToString() == kind && finding.Message.Contains(words));

    [Fact]
    public void Loads_in_megawatts_and_impedances_per_unit_are_found()
    {
        FeederDescription sound = Village.Description with { Pv = [], Capacitors = [], Transformers = [] };
        sound = sound with { Loads = [.. sound.Loads.SkipLast(1)] };
        string Message(FeederDescription slip) =>
            Assert.Single(FeederInspector.Inspect(new BalancedFeeder(slip)).Findings).Message;

        Assert.Contains("in MW",
            Message(sound with { Loads = [.. sound.Loads.Select(load => load with { Kw = load.Kw / 1000, Kvar = 0 })] }));
        Assert.Contains("per unit", Message(sound with
        {
            Lines = [.. sound.Lines.Select(line =>
                line with { ROhm = line.ROhm / 155.5, XOhm = line.XOhm / 155.5, LengthKm = null })],
        }));
    }

    [SharedTheory]
    [InlineData("matpower/case18.m")]
    [InlineData("matpower/case69.m")]
    [InlineData("matpower/case533mt_hi.m")]
    [InlineData("native/sce47.json")]
    [InlineData("pandapower/mv_oberrhein_pp3.0.0dev1.json")]
    public void Real_feeders_raise_no_false_alarm_about_units(string file) => Assert.DoesNotContain(
        FeederInspector.Inspect(FeederFile.Read(Repository.SharedFeeder(file))).Findings, finding =>
            finding.Kind == FindingKind.Units);
}
