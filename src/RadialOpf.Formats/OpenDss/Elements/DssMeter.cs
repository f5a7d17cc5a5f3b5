using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>An energy meter, of which only the peak currents that <c>AllocateLoads</c> aims at are kept.</summary>
internal sealed class DssMeter : DssElement
{
    private static readonly DssNames Names = new("""
        element terminal action option kvanormal kvaemerg peakcurrent zonelist localonly mask losses linelosses xfmrlosses
        seqlosses 3phaselosses vbaselosses phasevoltagereport int_rate int_duration saifi saifikw saidi caidi custinterrupts
        """ + ControlProperties);

    private DssValue? element;
    private int terminal = 1;
    private double[] peakAmps = [400, 400, 400];

    public override DssNames Properties => Names;

    public MeteredCurrents Target(DssCircuit circuit) =>
        new(circuit.Element(element ?? throw DssValue.Error($"{FullName} has no element=")).FullName, terminal - 1, peakAmps);

    public override void Describe(DssAssembly feeder)
    {
    }

    protected override void SetOwn(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "element": element = value; break;
            case "terminal": terminal = value.Integer(1, 8); break;
            case "peakcurrent": peakAmps = value.Numbers(); break;
            case "action" when value.Text[0] is 'r' or 'R': throw NotModelled("reducing a meter's zone");
        }
    }
}
