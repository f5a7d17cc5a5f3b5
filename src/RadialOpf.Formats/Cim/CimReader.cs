using RadialOpf.Core;
using RadialOpf.Core.Network;

namespace RadialOpf.Formats.Cim;

/// <summary>
/// Reads distribution CIM as three-phase feeders, one for each source. A path is an XML file or a zip. A file that is
/// only a part of a model brings in the other parts beside it.
/// </summary>
internal static class CimReader
{
    public static bool HasExtension(string path) => CimFiles.IsXml(path) || CimFiles.IsZip(path);

    public static IFeederSet Open(string path) =>
        InFile(path, () => new FeederSet(path, CimTopology.FeedersOf(Load(path))));

    /// <summary>
    /// Sorts XML and zip files into models, folder by folder. Each has the path to read it by, and all its files. Files that
    /// hold no CIM, or belong to no model with a source, are in none. A damaged file is a model, so that its fault is reported.
    /// </summary>
    public static IReadOnlyList<(string Path, string[] Files)> ModelsAmong(IEnumerable<string> files)
    {
        var models = new List<(string Path, string[] Files)>();
        foreach (var folder in files.Where(HoldsCim).Order(StringComparer.Ordinal).GroupBy(Path.GetDirectoryName))
        {
            // With nothing to join it to, it need not be parsed yet.
            if (folder.ToArray() is [var single])
            {
                models.Add((single, [single]));
                continue;
            }
            var outlines = new List<CimGrouping.Outline>();
            foreach (string file in folder)
            {
                try
                {
                    if (IsPackedModel(file))
                    {
                        models.Add((file, [file]));
                        continue;
                    }
                    using var one = new CimFiles();
                    CimDocument[] documents = one.DocumentsOf(file);
                    one.Admit(documents);
                    outlines.AddRange(Array.ConvertAll(documents, CimGrouping.Outline.Of));
                }
                catch (InputException)
                {
                    models.Add((file, [file]));
                }
            }
            models.AddRange(CimGrouping.Group(outlines).Where(model => model.HasSource)
                .Select(model => (model.Documents[0].File, model.Documents.Select(each => each.File).Distinct().ToArray())));
        }
        return [.. models.DistinctBy(model => model.Path).OrderBy(model => model.Path, StringComparer.Ordinal)];
    }

    private static bool HoldsCim(string file)
    {
        try
        {
            return HasExtension(file) && CimFiles.HoldCim(file);
        }
        catch (InputException)
        {
            return false;
        }
    }

    private static T InFile<T>(string path, Func<T> read)
    {
        try
        {
            return InputException.InFile(path, read);
        }
        catch (CimFault fault)
        {
            throw fault.ToInputException();
        }
    }

    private static bool AreWhole(CimGraph[] models) => models.Length > 0 && models.All(CimGrouping.IsWhole);

    private static CimGraph[] Load(string path)
    {
        FileFence.Require(path);
        CimGraph[] alone = Load([path], null);
        string folder = Path.GetDirectoryName(path) is { Length: > 0 } named ? named : ".";
        return AreWhole(alone) || !FileFence.Allows(folder) ? alone : Load(
            [path, .. CimIn(folder).Where(file => Path.GetFileName(file) != Path.GetFileName(path) && !IsPackedModel(file))],
            path);
    }

    /// <summary>A zip of several documents that needs nothing beside it lends none of them to its neighbours.</summary>
    private static bool IsPackedModel(string file)
    {
        if (!CimFiles.IsZip(file))
            return false;
        using var zip = new CimFiles();
        CimDocument[] documents = zip.DocumentsOf(file);
        CimFiles.Note(file);
        zip.Admit(documents);
        return documents.Length > 1 && AreWhole(Graphs(documents));
    }

    /// <summary>A file that cannot be opened is an error here, since it may hold a part of the model.</summary>
    private static string[] CimIn(string folder)
    {
        string[] all = CimFiles.In(folder), cim = Array.FindAll(all, CimFiles.HoldCim);
        foreach (string other in all.Except(cim))
            CimFiles.Note(other);
        return cim;
    }

    /// <summary>The models in some files, or only those that one of the files belongs to.</summary>
    private static CimGraph[] Load(string[] paths, string? only)
    {
        Array.ForEach(paths, CimFiles.Note);
        using var files = new CimFiles();
        CimDocument[] documents = [.. paths.SelectMany(files.DocumentsOf)];
        files.Admit(documents);
        return documents.Length > 0
            ? Graphs(documents, only)
            : throw new InputException("It holds no CIM document. Give RDF/XML files whose names end in .xml or .rdf.");
    }

    private static CimGraph[] Graphs(CimDocument[] documents, string? only = null) => documents.Length == 1
        ? [new(documents)]
        : [.. CimGrouping.Group(Array.ConvertAll(documents, CimGrouping.Outline.Of))
            .Where(model => model.HasSource && (only is null || model.Documents.Any(document => document.File == only)))
            .Select(model => new CimGraph(model.Documents))];

    private sealed class FeederSet(string path, CimFeeder[] feeders) : IFeederSet
    {
        public IReadOnlyList<FeederPart> Parts { get; } =
            Array.ConvertAll(feeders, feeder => new FeederPart(feeder.Name, feeder.Substation));

        public Feeder Read(FeederPart part) =>
            InFile(path, () => CimAssembly.Build(feeders.Single(feeder => feeder.Name == part.Name)));
    }
}
