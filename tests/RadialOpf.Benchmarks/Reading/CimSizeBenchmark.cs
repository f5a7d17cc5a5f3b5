using System.Diagnostics;
using System.Globalization;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Formats;
using RadialOpf.Formats.Cim;
using RadialOpf.Testing;

namespace RadialOpf.Benchmarks.Reading;

/// <summary>
/// The processor time and peak memory of reading CIM files of several sizes, each in a process of its own. Their identifiers
/// are short, so a megabyte holds more objects than in a file with UUIDs.
/// </summary>
internal static class CimSizeBenchmark
{
    private const int ServicesPerMb = 216, MostTimesItsSize = 10;

    private const string Catalogue = """
        BaseVoltage mv nominalVoltage=12470
        BaseVoltage lv nominalVoltage=416
        PerLengthSequenceImpedance wire r=2e-4 x=4e-4 r0=5e-4 x0=12e-4 bch=4e-9 b0ch=2e-9
        LoadResponseCharacteristic zip pConstantImpedance=40 pConstantPower=60 qConstantImpedance=100
        TransformerTankInfo type
        TransformerEndInfo i1 TransformerTankInfo=#type endNumber=1 connectionKind=Kind.I ratedU=7200 ratedS=25000
        TransformerEndInfo i2 TransformerTankInfo=#type endNumber=2 connectionKind=Kind.I ratedU=240 ratedS=25000
        ShortCircuitTest test EnergisedEnd=#i1 GroundedEnds=#i2 leakageImpedance=50 loss=0.3
        """;

    public static async Task RunAsync(Settings settings)
    {
        if (settings["--read"] is { } given)
        {
            Read(given);
            return;
        }
        using var folder = new TempFolder();
        foreach (var (megabytes, feeders) in new[] { (12, 1), (25, 1), (50, 1), (100, 1), (200, 1), (50, 200) })
        {
            string path = folder.PathOf("model.xml");
            int services = megabytes * ServicesPerMb / feeders;
            IEnumerable<string> equipment = Enumerable.Range(0, feeders).SelectMany(k => Feeder(k, services));
            using (var file = new StreamWriter(path))
                CimText.Write(file, Catalogue.Split('\n').Concat(equipment));
            using Process reader = Process.Start(
                new ProcessStartInfo("dotnet", [typeof(Settings).Assembly.Location, "cim-size", "--read", path])
                {
                    RedirectStandardOutput = true,
                })!;
            double[] figures = [.. (await reader.StandardOutput.ReadToEndAsync()).Trim().Split('\n')[^1].Split(' ')
                .Select(figure => double.Parse(figure, CultureInfo.InvariantCulture))];
            await reader.WaitForExitAsync();
            double sizeMb = new FileInfo(path).Length / 1e6, seconds = figures[1], peakMb = figures[2] / 1e6;
            Timing.RequireAgreement("The loads written and read", figures[0] - services * feeders, 0);
            Console.WriteLine(
                $"{sizeMb:0} MB, {feeders} feeder(s), {figures[0]:N0} loads: {seconds:0.0} s of CPU " +
                $"({1000 * seconds / sizeMb:0} ms per MB), peak memory {peakMb:0} MB ({peakMb / sizeMb:0.0} times the file)");
            if (megabytes >= 50 && peakMb > MostTimesItsSize * sizeMb)
                throw new InvalidOperationException($"Reading took more than {MostTimesItsSize} times the file's size.");
        }
    }

    private static void Read(string path)
    {
        IFeederSet set = CimReader.Open(path);
        int loads = set.Parts.Sum(part => ((ThreePhaseFeeder)set.Read(part)).Description.Loads.Count);
        using var self = Process.GetCurrentProcess();
        Console.WriteLine(FormattableString.Invariant($"{loads} {self.TotalProcessorTime.TotalSeconds} {self.PeakWorkingSet64}"));
    }

    /// <summary>A random tree with a service transformer and its load at every node.</summary>
    private static IEnumerable<string> Feeder(int feeder, int services)
    {
        var random = new Random(feeder);
        string container = $"EquipmentContainer=#f{feeder}";
        yield return $"Feeder f{feeder}";
        yield return $"EnergySource s{feeder} nominalVoltage=12470 voltageMagnitude=12470 r=0.1 x=1 {container} @n{feeder}-0";
        for (int k = 1; k <= services; k++)
        {
            string id = $"{feeder}-{k}", end = $"TransformerTank=#k{id} grounded=true orderedPhases=Code.{"ABC"[k % 3]}N";
            yield return $"ACLineSegment l{id} length={random.Next(20, 90)} PerLengthImpedance=#wire BaseVoltage=#mv " +
                $"{container} Location=#g{id} @n{feeder}-{random.Next(k)},n{id}";
            yield return $"Location g{id}";
            yield return $"PositionPoint p{id} Location=#g{id} xPosition={random.Next()} yPosition={random.Next()}";
            yield return $"PowerTransformer t{id} {container} @n{id},h{id}";
            yield return $"TransformerTank k{id} PowerTransformer=#t{id} TransformerTankInfo=#type";
            yield return $"TransformerTankEnd a{id} endNumber=1 Terminal=#t{id}.1 {end}";
            yield return $"TransformerTankEnd b{id} endNumber=2 Terminal=#t{id}.2 {end}";
            yield return $"EnergyConsumer c{id} p={random.Next(100, 900)} q=50 LoadResponse=#zip BaseVoltage=#lv @h{id}";
            yield return $"EnergyConsumerPhase d{id} EnergyConsumer=#c{id} phase=Kind.{"ABC"[k % 3]}";
        }
    }
}
