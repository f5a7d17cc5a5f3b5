using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Formats.Finding;
using RadialOpf.Testing;

namespace RadialOpf.Formats.Tests.Cyme;

/// <summary>Exports of several feeders, and finding an export or a master among other files.</summary>
public sealed class CymeFeedersTests : IDisposable
{
    private const string Script = "New Circuit.small bus1=a\nNew Line.l bus1=a bus2=b\nNew Load.x bus1=b kw=10\n";
    private static readonly Export Station = Export.In(Path.Combine(Export.Cases, "station"));
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Each_feeder_has_its_own_sections_and_its_secondary_networks()
    {
        Assert.Equal([new("EAST", "NORTH"), new("WEST", "NORTH"), new FeederPart("FAR", "VALLEY")], Station.Open().Parts);
        Assert.Equal([130, 500, 70], "east WEST far".Split().Select(name => LoadKw(Station.Read(name))));
        Assert.Contains(
            Station.Read("EAST").Warnings, warning => warning.Contains("stands for substation NORTH", StringComparison.Ordinal));
    }

    [Fact]
    public void A_load_belongs_to_the_feeder_that_the_switches_give_it()
    {
        Export moved = Station.With("TIE,M,SW,NONE", "TIE,M,SW,ABC").With("W2,S,SW,ABC", "W2,S,SW,NONE");
        Assert.Equal([430, 200], "EAST WEST".Split().Select(name => LoadKw(moved.Read(name))));
    }

    [Fact]
    public void A_closed_tie_is_refused_and_stops_no_other_feeder()
    {
        Export tied = Station.With("TIE,M,SW,NONE", "TIE,M,SW,ABC");
        Checks.Refused(() => tied.Read("WEST"), 24, "TIE", "second source", "Open a switch");
        Assert.Equal(70, LoadKw(tied.Read("FAR")));
    }

    [Fact]
    public void A_feeder_without_a_source_is_supplied_through_its_substation()
    {
        ThreePhaseFeeder feeder = Station.With("EH,12.47,0.2,1.1,0.2,1.1\n", "").Read("EAST");
        Assert.Equal(("HV", 130), (feeder.Description.Source.Bus, LoadKw(feeder)));
        Assert.Contains(feeder.Warnings, warning => warning.Contains("load of the other feeders", StringComparison.Ordinal));
        Assert.InRange(FlowSolver.Solve(feeder).SourceKw, 130, 131);
        Checks.Refused(() => Station.With("VALLEY,FH,FAR\n", "").Read("FAR"), null, "FAR has no source");
    }

    [Fact]
    public void Two_like_sources_of_one_feeder_share_a_load_between_them()
    {
        FlowResult flow = FlowSolver.Solve(Station.With("VALLEY,FH,FAR", "VALLEY,FH,FAR\nVALLEY,FB,FAR")
            .With("F1,FH,FA,ABC", "F1,FH,FA,ABC\nF2,FA,FB,ABC").With("F1,TRUNK,2000", "F1,TRUNK,2000\nF2,TRUNK,2000")
            .Read("FAR"));
        Assert.Equal([35, 35], flow.Branches.Select(branch => Math.Round(Math.Abs(branch.Kw))));
    }

    [Fact]
    public void One_feeder_is_chosen_by_its_name()
    {
        string export = Write("#1", Station);
        Checks.Refused(() => FeederFile.Read(export), null, "3 feeders: EAST, WEST, FAR", export + "#EAST");
        Checks.Refused(() => FeederFile.Read(export + "#SOUTH"), null, "'SOUTH'", "EAST, WEST, FAR");
        Assert.Equal("WEST", FeederFile.Read(export + "#west").Name);
        Assert.Equal("FAR", FeederFile.Read(Path.Combine(export, "network.txt#FAR")).Name);
        Checks.Refused(() => FeederFile.Read(Path.Combine(export, "load.txt")), null, "Name the network file");
        Checks.Refused(() => FeederFile.Read(folder.Write("a.dss", Script) + "#small"), null, "only one feeder");
    }

    [Fact]
    public void Exports_that_share_a_folder_are_paired_by_name()
    {
        folder.Write("equipment.txt", Station.Equipment);
        foreach (var (name, kw) in new[] { ("summer", "70"), ("winter", "90") })
        {
            folder.Write($"network_{name}.txt", Station.Network);
            folder.Write($"load_{name}.txt", Station.With("ABC,70", "ABC," + kw).Load);
        }
        Assert.Equal(90, LoadKw(FeederFile.Read(folder.PathOf("network_winter.txt#FAR"))));
        Checks.Refused(() => FeederFile.Read(folder.Root), null, "network_summer.txt, network_winter.txt");
        File.Delete(folder.PathOf("network_summer.txt"));
        Checks.Refused(() => FeederFile.Read(folder.Root + "#FAR"), 15, "two files give this load");
    }

    [Fact]
    public void A_missing_load_file_is_warned_of_and_a_damaged_one_is_refused()
    {
        string export = Write("x", Station with { Load = "" });
        Assert.Contains(
            FeederFile.Read(export + "#FAR").Warnings, warning => warning.Contains("no loads", StringComparison.Ordinal));
        folder.Write("x/load.txt", Station.Load.Replace("SPOT", "S\0T", StringComparison.Ordinal));
        Checks.Refused(() => FeederFile.Read(export + "#FAR"), 3, "load.txt", "NUL");
    }

    [Fact]
    public void A_fence_keeps_the_reader_in()
    {
        string inside = Write("in", Station), outside = Write("out", Station);
        using IDisposable fence = FileFence.Around(inside);
        Assert.Equal("FAR", FeederFile.Read(Path.Combine(inside, "network.txt#FAR")).Name);
        Checks.Refused(() => FeederFile.Read(outside + "#FAR"), null, FileFence.Refusal);
    }

    [Fact]
    public void The_finder_tells_masters_and_exports_from_other_text()
    {
        Write("cyme", Station);
        folder.Write("dss/Master.TXT", "Redirect lines.txt\nRedirect loads.txt\n");
        folder.Write("dss/lines.txt", Script);
        folder.Write("dss/loads.txt", "New Load.y bus1=b kw=5\n");
        folder.Write("dss/README.txt", "To run it:\nCompile Master.TXT\n");
        folder.Write("dss/shape.txt", "0.5\n0.7\n");
        folder.Write("stray/part.txt", Station.Load);
        FoundFeeders found = FeederFinder.Under(folder.Root);
        Assert.Equal([folder.PathOf("cyme/network.txt"), folder.PathOf("dss/Master.TXT")], found.Feeders);
        Assert.Equal(folder.PathOf("stray/part.txt"), Assert.Single(found.PassedOver).Path);
        Assert.Equal("small", FeederFile.Read(folder.PathOf("dss")).Name);
        Checks.Refused(() => FeederFile.Read(folder.PathOf("dss/shape.txt")), null, "neither a CYME network file nor an OpenDSS");
        Checks.Refused(() => FeederFile.Read(folder.Root), null, "2 feeders", "network.txt", "Master.TXT");
        Checks.Refused(() => FeederFile.Read(folder.PathOf("stray")), null, "holds no feeder", "no network file");
    }

    private static double LoadKw(Feeder feeder) => -((ThreePhaseFeeder)feeder).Network.Devices.Sum(each => each.InjectedKva.Real);

    private string Write(string name, Export export)
    {
        folder.Write($"{name}/network.txt", export.Network);
        folder.Write($"{name}/equipment.txt", export.Equipment);
        folder.Write($"{name}/load.txt", export.Load);
        return folder.PathOf(name);
    }
}
