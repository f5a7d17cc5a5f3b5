using RadialOpf.Core.Network;

namespace RadialOpf.Formats.OpenDss;

/// <summary>The commands that give buses their places and nominal voltages.</summary>
internal static class DssBusCommands
{
    public static void ReadCoordinates(DssCircuit circuit, DssFiles files, DssValue name, bool latitudeFirst)
    {
        if (files.TryFind(name.Text) is not { } path)
        {
            circuit.Warn($"The file of bus coordinates '{name.Excerpt}' is missing, so buses have no positions.");
            return;
        }
        circuit.Geographic = latitudeFirst ? true : null;
        foreach (ReadOnlySpan<char> line in files.ReadText(path).AsSpan().EnumerateLines())
        {
            if (DssTokenizer.Split(line) is [var bus, var first, var second, ..]
                && DssValue.TryNumber(first.Value.Text, out double x) && DssValue.TryNumber(second.Value.Text, out double y))
            {
                circuit.BusDetails[bus.Value.Text] = Details(circuit, bus.Value) with
                {
                    X = latitudeFirst ? y : x,
                    Y = latitudeFirst ? x : y,
                };
            }
        }
    }

    private static Bus Details(DssCircuit circuit, DssValue name) =>
        circuit.BusDetails.GetValueOrDefault(name.Text) ?? new Bus { Name = name.Text };

    /// <summary>Carries out <c>SetBusXY</c> or <c>SetkVBase</c>.</summary>
    public static void Describe(DssCircuit circuit, Dictionary<string, DssValue> arguments)
    {
        if (!arguments.TryGetValue("bus", out DssValue name))
            throw DssValue.Error("name a bus");
        Bus bus = Details(circuit, name);
        double? Given(string argument) => arguments.TryGetValue(argument, out DssValue value) ? value.Number() : null;
        circuit.BusDetails[name.Text] = bus with
        {
            X = Given("x") ?? bus.X,
            Y = Given("y") ?? bus.Y,
            BaseKv = Given("kvll") ?? Given("kvln") * Math.Sqrt(3) ?? bus.BaseKv,
        };
    }
}
