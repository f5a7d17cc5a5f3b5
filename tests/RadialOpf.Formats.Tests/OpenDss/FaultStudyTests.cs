using System.Numerics;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Tests.OpenDss;

/// <summary>On transposed lines, symmetrical components give fault currents by hand.</summary>
public sealed class FaultStudyTests
{
    private const string Transposed = """
        Edit Vsource.source pu=1 z1=[0.1 0.9] z0=[0.2 0.7]
        BatchEdit Line..* r1=0.3 x1=0.4 r0=0.8 x0=1.3 c1=0 c0=0 length=2
        """;

    private static readonly double PhaseVolts = 12470 / Math.Sqrt(3);
    private static readonly Complex Source1 = new(0.1, 0.9), Source0 = new(0.2, 0.7);
    private static readonly Complex Line1 = new(0.6, 0.8), Line0 = new(1.6, 2.6);

    [Fact]
    public void Three_phase_and_ground_faults_follow_the_sequence_impedances()
    {
        ThreePhaseFeeder feeder = Scripts.OnTrunk(Transposed);
        var study = new FaultStudy(feeder);
        Complex z1 = Source1 + 3 * Line1, z0 = Source0 + 3 * Line0;

        Assert.Equal(PhaseVolts / z1.Magnitude, study.See(0, feeder.Layout.FindBus("c")).Amps, 1e-6);
        Assert.Equal(3 * PhaseVolts / (2 * z1 + z0).Magnitude, study.See(0, feeder.Layout.FindBus("c"), phase: 1).Amps, 1e-6);
    }

    [Fact]
    public void A_project_takes_from_the_relay_the_share_of_its_current_that_divides_towards_the_source()
    {
        ThreePhaseFeeder feeder = Scripts.OnTrunk(Transposed);
        FlowLayout layout = feeder.Layout;
        FaultAtRelay fault = new FaultStudy(feeder).See(0, layout.FindBus("c"));
        double ampsPerKva = 1000 / (3 * PhaseVolts);

        Assert.Equal(
            ampsPerKva * (2 * Line1 / (Source1 + 3 * Line1)).Magnitude, fault.AmpsLostPerKva(layout.FindBus("a")), 1e-10);
        Assert.Equal(0, fault.AmpsLostPerKva(layout.FindBus("c")), 1e-10);
    }
}
