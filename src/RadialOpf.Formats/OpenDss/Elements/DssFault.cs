namespace RadialOpf.Formats.OpenDss;

/// <summary>A resistance in each phase, to ground or to other nodes. One with an <c>OnTime</c> has not happened yet.</summary>
internal sealed class DssFault : DssImpedance
{
    private static readonly DssNames Names =
        new("bus1 bus2 phases r %stddev gmatrix ontime temporary minamps" + DeliveryProperties);

    private double ohm = 0.0001, startSeconds;

    public DssFault() => Phases = 1;

    public override DssNames Properties => Names;

    public override void Describe(DssAssembly feeder)
    {
        if (startSeconds > 0)
            return;
        feeder.Note(
            this, "are short circuits, and every result is of the feeder with them", "Disable them for a planning study.");
        if (InSeries)
            DescribeInSeries(feeder, ohm, ohm);
        else
            DescribeShunt(feeder, 1 / ohm);
    }

    protected override void SetImpedance(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "r": ohm = Math.Max(value.Number(), 0.0001); break;
            case "ontime": startSeconds = value.Number(); break;
            case "gmatrix": throw NotModelled("a fault that is given by a matrix");
        }
    }
}
