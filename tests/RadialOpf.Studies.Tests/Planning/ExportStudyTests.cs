using RadialOpf.Studies.Planning;
using RadialOpf.Testing;

namespace RadialOpf.Studies.Tests.Planning;

public sealed class ExportStudyTests : IDisposable
{
    private readonly InProcessStudy study = new();

    public ExportStudyTests()
    {
        foreach (string file in Directory.GetFiles(Repository.PathOf("tests/RadialOpf.Formats.Tests/Cyme/Cases/station")))
            study.Folder.Write($"fleet/north/{Path.GetFileName(file)}", File.ReadAllText(file));
    }

    public void Dispose() => study.Dispose();

    [Theory]
    [InlineData("fleet", "EAST:NORTH WEST:NORTH FAR:VALLEY")]
    [InlineData("'fleet/*/*.txt'", "EAST:NORTH WEST:NORTH FAR:VALLEY")]
    [InlineData("fleet/north/network.txt", "EAST:NORTH WEST:NORTH FAR:VALLEY")]
    [InlineData("{path: 'fleet/north#west', name: Mine}", "Mine:NORTH")]
    [InlineData("{path: fleet/north, tags: {substation: Own}}", "EAST:Own WEST:Own FAR:Own")]
    public async Task Each_feeder_of_an_export_joins_the_study_with_its_substation(string entry, string expected)
    {
        var (feeders, _) = await ResolveAsync(entry);
        Assert.All(feeders, feeder => Assert.Null(feeder.Error));
        Assert.Equal(expected, string.Join(' ', feeders.Select(feeder => $"{feeder.Name}:{feeder.Tags["substation"]}")));
    }

    [Fact]
    public async Task Feeders_are_read_again_only_when_a_file_of_their_export_changes()
    {
        var (first, _) = await ResolveAsync("fleet");
        Assert.Equal(3, (await ResolveAsync("fleet")).Reused);
        Edit("load.txt", "ABC,70", "ABC,75");
        var (second, reused) = await ResolveAsync("fleet");
        Assert.Equal(0, reused);
        Assert.Equal([true, true, false], first.Zip(second, (a, b) => a.Hash == b.Hash));
    }

    [Fact]
    public async Task A_broken_feeder_stops_no_other_of_its_export()
    {
        Edit("network.txt", "W1,TRUNK,1500\nW2,TRUNK", "W1,GONE,1500\nW2,LOST");
        var (feeders, _) = await ResolveAsync("fleet");
        Assert.Equal(["EAST", "fleet/north/network.txt#WEST", "FAR"], feeders.Select(feeder => feeder.Name));
        Assert.Equal([true, false, true], feeders.Select(feeder => feeder.Error is null));
        Assert.Contains("\nfleet/north/network.txt, line 37", feeders[1].Error);
    }

    [Fact]
    public async Task Each_source_of_a_CIM_model_joins_the_study_and_is_read_again_when_any_part_changes()
    {
        static string Feeder(string name) => $"""
            Substation {name}-yard
            Feeder {name} NormalEnergizingSubstation=#{name}-yard
            EnergySource {name}-grid nominalVoltage=12470 voltageMagnitude=12470 r=1 x=1 r0=1 x0=1 @{name}1
            ACLineSegment {name}-line r=1 x=1 r0=1 x0=1 EquipmentContainer=#{name} @{name}1,{name}2
            EnergyConsumer {name}-load @{name}2

            """;
        static string Powers(int watts) =>
            CimText.Of($"+EnergyConsumer dale-load p=1e5 q=0\n+EnergyConsumer hill-load p={watts} q=0");
        study.Folder.Write("cim/eq.xml", CimText.Of(Feeder("dale") + Feeder("hill")));
        study.Folder.Write("cim/ssh.xml", Powers(200_000));

        var (first, _) = await ResolveAsync("cim");
        Assert.Equal(["dale:dale-yard", "hill:hill-yard"], first.Select(feeder => $"{feeder.Name}:{feeder.Tags["substation"]}"));
        Assert.Equal(2, (await ResolveAsync("cim")).Reused);
        study.Folder.Write("cim/ssh.xml", Powers(300_000));
        Assert.Equal([true, false], first.Zip((await ResolveAsync("cim")).Feeders, (a, b) => a.Hash == b.Hash));
    }

    private void Edit(string file, string part, string replacement)
    {
        string path = study.Folder.PathOf($"fleet/north/{file}");
        File.WriteAllText(path, File.ReadAllText(path).Replace(part, replacement, StringComparison.Ordinal));
    }

    private async Task<(RequestedFeeder[] Feeders, int Reused)> ResolveAsync(string entry)
    {
        string yaml = study.Folder.Write("study.yaml", $"feeders:\n  - {entry}\nanalyses:\n  - kind: c1-margin\n");
        var resolver = new StudyResolver(StudyFile.Read(yaml), study.Folder.Root) { Known = new ReadFeeders(study.Store) };
        StudyRequest request = await resolver.ResolveAsync(new FeederLibrary(study.Store).AddAsync, 2, CancellationToken.None);
        return ([.. request.Feeders], resolver.Reused);
    }
}
