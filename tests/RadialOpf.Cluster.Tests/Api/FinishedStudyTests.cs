using System.Net;
using RadialOpf.Client;
using RadialOpf.Storage.Blobs;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Cluster.Tests.Api;

public class FinishedStudyTests(FolderServer server) : IClassFixture<FolderServer>
{
    [Theory]
    [InlineData("c1_margin.parquet")]
    [InlineData("manifest.json")]
    public async Task A_damaged_file_is_served_by_no_route_and_is_repaired_to_the_same_bytes(string file)
    {
        StudyInfo study =
            await server.Client.WaitAsync(await server.Client.SubmitFileAsync(server.WriteStudy(FolderServer.SmallStudy)));
        Assert.Equal(study, await server.Client.RepairAsync(study.Study));
        string path = server.Folder.PathOf($"data/studies/{study.Study}/{file}");
        byte[] whole = File.ReadAllBytes(path), damaged = [.. whole];
        damaged[whole.Length / 2] ^= 1;
        File.WriteAllBytes(path, damaged);

        string route = $"/api/v1/studies/{study.Study}", words = $"{file} of study {study.Study} is missing or damaged";
        (await server.SendAsync("GET", $"{route}/files/{file}")).AssertProblem(HttpStatusCode.NotFound, words);
        (await server.SendAsync("POST", $"{route}/query", """{"table": "c1_margin"}"""))
            .AssertProblem(HttpStatusCode.NotFound, words);
        Assert.Contains(words, (await server.SendAsync("GET", $"/studies/{study.Study}")).Body, StringComparison.Ordinal);

        Assert.Equal(0, (await server.RunAsync("download", study.Study, "--out", server.Folder.PathOf(study.Study))).ExitCode);
        Assert.Equal(whole, File.ReadAllBytes(path));
    }

    [Fact]
    public async Task A_repair_that_would_change_the_rows_changes_nothing()
    {
        string id = await server.Client.SubmitFileAsync(server.WriteStudy(FolderServer.SmallStudy));
        await server.Client.WaitAsync(id);
        string name = $"data/studies/{id}/{Manifest.FileName}";
        Manifest manifest = StoredJson.Read<Manifest>(File.ReadAllBytes(server.Folder.PathOf(name)), name, 1);
        byte[] other = StoredJson.Write(manifest with { Digest = new string('0', 64) });
        server.Folder.Write(name, other);
        File.Delete(server.Folder.PathOf($"data/studies/{id}/c1_margin.parquet"));

        await server.Client.RepairAsync(id);
        StudyInfo after = await server.Client.WaitAsync(id);

        Assert.Equal(StudyState.Complete, after.State);
        Assert.Contains("did not give the rows", after.Error, StringComparison.Ordinal);
        Assert.Equal(other, File.ReadAllBytes(server.Folder.PathOf(name)));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-1)]
    [InlineData(1)]
    public async Task A_damaged_stream_never_gives_its_last_byte(int extraBytes)
    {
        byte[] whole = new byte[300_000], damaged = new byte[whole.Length + extraBytes];
        damaged[5] = (byte)(extraBytes == 0 ? 1 : 0);
        await using var stream =
            new CheckedStream(new MemoryStream(damaged), whole.Length, Hashes.Of(whole), () => new DamagedStudyException("t"));
        using var received = new MemoryStream();
        await Assert.ThrowsAsync<DamagedStudyException>(() => stream.CopyToAsync(received));
        Assert.InRange(received.Length, 1, whole.Length - 1);
    }
}
