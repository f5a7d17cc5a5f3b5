using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Formats.Json;

namespace RadialOpf.Formats.Tests;

internal static class Checks
{
    /// <summary>Asserts that reading fails at a line, with every one of some words.</summary>
    public static void Refused(Func<object> read, int? line, params string[] words)
    {
        var error = Assert.Throws<InputException>(read);
        Assert.All(words, word => Assert.Contains(word, error.Message));
        Assert.Equal(line, error.Line);
    }

    /// <summary>What a reader accepts must also convert, read back and go through the power flow.</summary>
    public static void Exercise(Feeder feeder)
    {
        string json = FeederJson.Write(feeder);
        Assert.Null(Record.Exception(() => FeederJson.Parse(json)));
        FlowResult flow = FlowSolver.Solve(feeder);
        Assert.True(!flow.Converged || flow.Buses.All(bus => double.IsFinite(bus.VPu)));
    }

    /// <summary>The text with a part replaced, which must be there.</summary>
    public static string With(this string text, string part, string replacement)
    {
        Assert.Contains(part, text);
        return text.Replace(part, replacement, StringComparison.Ordinal);
    }
}
