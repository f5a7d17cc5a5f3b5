using RadialOpf.Core;
using RadialOpf.Core.Network;

namespace RadialOpf.Formats.Cim;

/// <summary>
/// Reads distribution CIM as three-phase feeders, one for each source. A path is an XML file, a zip or a folder. A file that is
/// only a part of a model brings in the other parts beside it.
/// </summary>
internal static class CimReader
{
    private const int NamesShown = 20;

    /// <summary>Looks at the start of each document only. What cannot be opened is not recognised.</summary>
    public static bool Recognises(string path)
    {
        try
        {
            return FileFence.Allows(path) && (Directory.Exists(path) ? CimFiles.In(path).Any(HoldsCim) : HoldsCim(path));
        }
        catch (InputException)
        {
            return false;
        }
    }

    /// <summary>In the order of their names, which differ in more than case.</summary>
    public static IReadOnlyList<(string Name, string? Substation)> FeedersIn(string path) =>
        InFile(path, () => Load(path).Feeders.Select(feeder => (feeder.Name, feeder.Substation)).ToList());

    /// <param name="path">A file, zip or folder.</param>
    /// <param name="feeder">One of <see cref="FeedersIn"/>, in any case. It may be left out if there is only one.</param>
    public static Feeder Read(string path, string? feeder = null) => InFile(path, () =>
    {
        CimFeeder[] all = Load(path).Feeders;
        CimFeeder? chosen = feeder is null
            ? all.Length == 1 ? all[0] : null
            : Array.Find(all, each => each.Name.Equals(feeder, StringComparison.OrdinalIgnoreCase));
        if (chosen is null)
        {
            string names = string.Join(", ", all.Take(NamesShown).Select(each => each.Name));
            throw new InputException(
                (feeder is null ? $"It holds {all.Length:N0} feeders" : $"It has no feeder '{feeder}'") +
                $". Name one of: {names}{(all.Length > NamesShown ? ", ..." : ".")}");
        }
        if (all.Length == 1)
            CimCache.Clear();
        return CimAssembly.Build(chosen);
    });

    /// <summary>
    /// Sorts XML and zip files into models, folder by folder. Each has the path to read it by, and all its files. Files that
    /// hold no CIM, or belong to no model with a source, are in none. A damaged file is a model, so that its fault is reported.
    /// </summary>
    public static IReadOnlyList<(string Path, string[] Files)> ModelsAmong(IEnumerable<string> files)
    {
        var models = new List<(string Path, string[] Files)>();
        foreach (var folder in files.Where(HoldsCim).Order(StringComparer.Ordinal).GroupBy(Path.GetDirectoryName))
        {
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
            return (CimFiles.IsXml(file) || CimFiles.IsZip(file)) && CimFiles.HoldCim(file);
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

    private static CimModels Load(string path)
    {
        FileFence.Require(path);
        if (Directory.Exists(path))
            return Load(CimIn(path), null);
        CimModels alone = Load([path], null);
        string folder = Path.GetDirectoryName(path) is { Length: > 0 } named ? named : ".";
        return alone.AreWhole || !FileFence.Allows(folder) ? alone : Load(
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
        return documents.Length > 1 && new CimModels(Graphs(documents)).AreWhole;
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
    private static CimModels Load(string[] paths, string? only)
    {
        string key = string.Join('\n', paths.Select(file => $"{file}\n{CimFiles.Note(file)}"));
        return CimCache.Get(paths.Length > 1 ? $"{key}\n{only}" : key, () =>
        {
            using var files = new CimFiles();
            CimDocument[] documents = [.. paths.SelectMany(files.DocumentsOf)];
            files.Admit(documents);
            return documents.Length > 0
                ? new CimModels(Graphs(documents, only))
                : throw new InputException("It holds no CIM document. Give RDF/XML files whose names end in .xml or .rdf.");
        });
    }

    private static CimGraph[] Graphs(CimDocument[] documents, string? only = null) => documents.Length == 1
        ? [new(documents)]
        : [.. CimGrouping.Group(Array.ConvertAll(documents, CimGrouping.Outline.Of))
            .Where(model => model.HasSource && (only is null || model.Documents.Any(document => document.File == only)))
            .Select(model => new CimGraph(model.Documents))];
}
