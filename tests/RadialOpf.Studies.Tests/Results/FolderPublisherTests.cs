using System.Text;
using RadialOpf.Core;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;
using RadialOpf.Testing;

namespace RadialOpf.Studies.Tests.Results;

/// <summary>Two studies with some tables in common take turns in one folder.</summary>
public sealed class FolderPublisherTests : IAsyncLifetime, IDisposable
{
    private readonly InProcessStudy first = new(), second = new();
    private readonly TempFolder folder = new();
    private ResultFolder older = null!, newer = null!;

    public async Task InitializeAsync()
    {
        older = await first.RunAsync("feeders: [builtin:sce47]\nanalyses: [{kind: c1-margin}, {kind: dg-scaling}]");
        newer = await second.RunAsync("feeders: [builtin:sce56]\nanalyses: [{kind: c1-margin}, {kind: opf}]");
        await new FolderPublisher(folder.Root).PublishAsync(From(older));
    }

    public Task DisposeAsync() => Task.CompletedTask;

    public void Dispose() => Array.ForEach<IDisposable>([first, second, folder], owned => owned.Dispose());

    [Fact]
    public async Task Wherever_publishing_stops_the_folder_holds_one_whole_study()
    {
        var seen = new List<string>();
        for (int steps = 0; ; steps++)
        {
            int left = steps;
            void Step()
            {
                if (left-- == 0)
                    throw new IOException("A planted stop.");
            }

            var publisher = new FolderPublisher(folder.Root)
            {
                MoveAsync = (source, target) => Task.Run(() =>
                {
                    Step();
                    File.Move(source, target, overwrite: true);
                }),
            };
            Exception? stop = await Record.ExceptionAsync(() => publisher.PublishAsync(file =>
            {
                Step();
                return From(newer)(file);
            }));
            ResultFolder found = await ResultFolder.OpenAsync(folder.Root);
            found.CheckAllTables();
            seen.Add(found.Manifest.Digest);
            if (stop is null)
                break;
            // The next publishing clears up after it, whichever study that brings.
            await new FolderPublisher(folder.Root).PublishAsync(From(older));
            AssertHoldsOnly(older);
        }
        AssertHoldsOnly(newer);
        Assert.Equal([older.Manifest.Digest, newer.Manifest.Digest], seen.Where((digest, i) => i == 0 || digest != seen[i - 1]));
        Assert.True(seen.Count(digest => digest == newer.Manifest.Digest) > 2);
    }

    [Fact]
    public async Task A_table_that_arrives_damaged_leaves_the_earlier_study()
    {
        File.AppendAllText(Path.Combine(newer.Path, "opf.parquet"), "x");
        Exception error =
            await Assert.ThrowsAnyAsync<Exception>(() => new FolderPublisher(folder.Root).PublishAsync(From(newer)));
        Assert.Contains("opf.parquet is missing or damaged", error.Message, StringComparison.Ordinal);
        AssertHoldsOnly(older);
    }

    [Fact]
    public async Task A_reader_of_the_earlier_study_is_told_that_it_was_replaced()
    {
        ResultFolder reader = await ResultFolder.OpenAsync(folder.Root);
        await new FolderPublisher(folder.Root).PublishAsync(From(newer));
        Assert.Contains(
            "Another study was published", Assert.Throws<InputException>(reader.CheckAllTables).Message,
            StringComparison.Ordinal);
    }

    [Fact]
    public void No_flipped_bit_of_a_manifest_changes_what_is_read()
    {
        byte[] json = File.ReadAllBytes(folder.PathOf(Manifest.FileName));
        var random = new Random(1);
        for (int trial = 0; trial < 2000; trial++)
        {
            byte[] damaged = [.. json];
            damaged[trial < 100 ? trial : random.Next(json.Length)] ^= (byte)(1 << random.Next(8));
            if (StoredJson.ReadUnlessDamaged<Manifest>(damaged, "m", Manifest.CurrentVersion) is { } read)
                Assert.Equal(json, StoredJson.Write(read));
        }
        string indented = System.Text.Json.Nodes.JsonNode.Parse(json)!.ToJsonString(new() { WriteIndented = true });
        Assert.NotNull(StoredJson.ReadUnlessDamaged<Manifest>(Encoding.UTF8.GetBytes(indented), "m", Manifest.CurrentVersion));
    }

    private static Func<string, Task<Stream?>> From(ResultFolder study) =>
        file => Task.FromResult<Stream?>(File.OpenRead(Path.Combine(study.Path, file)));

    /// <summary>As any other program sees the folder.</summary>
    private void AssertHoldsOnly(ResultFolder study)
    {
        static IEnumerable<string> Files(string path) =>
            Directory.GetFiles(path).Order().Select(file => $"{Path.GetFileName(file)} {Hashes.Of(File.ReadAllBytes(file))}");
        Assert.Equal(Files(study.Path), Files(folder.Root));
        Assert.False(Directory.Exists(folder.PathOf("store/set-aside")));
    }
}
