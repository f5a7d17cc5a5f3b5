using RadialOpf.Core;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace RadialOpf.Formats.Documents;

/// <summary>Parses one YAML document into document nodes.</summary>
internal sealed class YamlDocumentReader
{
    // Aliases can multiply a tiny file into billions of values, so they count at their full size.
    private const int MaxValues = 1_000_000;
    private readonly Scanner scanner;
    private readonly Parser parser;
    private readonly Dictionary<AnchorName, (DocumentNode Node, int Values)> anchors = [];
    private int values;

    private YamlDocumentReader(string text)
    {
        scanner = new Scanner(new StringReader(text));
        parser = new Parser(scanner);
    }

    public static DocumentNode Parse(string text)
    {
        var reader = new YamlDocumentReader(text);
        try
        {
            reader.parser.Consume<StreamStart>();
            if (!reader.parser.TryConsume<DocumentStart>(out _))
                throw new InputException("The file is empty. It should hold keys and values in YAML.");
            DocumentNode root = reader.ReadValue(0);
            reader.parser.Consume<DocumentEnd>();
            if (reader.parser.TryConsume<DocumentStart>(out var second) && reader.ReadValue(0) is not ScalarNode { Text: null })
                throw new InputException("A second YAML document starts here. Keep one per file.", (int)second.Start.Line);
            return root;
        }
        catch (Exception error) when (error is YamlException or InvalidOperationException)
        {
            throw new InputException(
                $"This is not valid YAML: {error.Message} Check the indentation (spaces, not tabs), and quote text with " +
                "* or : in it.",
                reader.LineOf(error));
        }
    }

    // Some of the library's errors, such as that for a tab, carry an empty mark, which would read as line 1.
    private int LineOf(Exception error) =>
        (int)(error is YamlException { Start.Index: > 0 } marked ? marked.Start : scanner.CurrentPosition).Line;

    private DocumentNode ReadValue(int depth)
    {
        ParsingEvent next = parser.Consume<ParsingEvent>();
        int line = (int)next.Start.Line, before = values++;
        if (depth > DocumentNode.MaxDepth || values > MaxValues)
        {
            throw new InputException(
                $"The file nests deeper than {DocumentNode.MaxDepth} or holds over {MaxValues:N0} values. Simplify it.", line);
        }
        DocumentNode node = next switch
        {
            Scalar { Style: ScalarStyle.Plain, Value: "" or "~" or "null" } => new ScalarNode(null, line),
            Scalar scalar => new ScalarNode(scalar.Value, line),
            SequenceStart => ReadList(depth, line),
            MappingStart => ReadMap(depth, line),
            AnchorAlias alias when anchors.TryGetValue(alias.Value, out var anchor) => Reuse(anchor.Node, anchor.Values),
            _ => throw new InputException(
                "A value that starts with * refers to an unknown anchor. Put a file pattern in quotes.", line),
        };
        if (next is NodeEvent { Anchor.IsEmpty: false } anchored)
            anchors[anchored.Anchor] = (node, values - before);
        return node;
    }

    private DocumentNode Reuse(DocumentNode node, int size)
    {
        values += size;
        return node;
    }

    private ListNode ReadList(int depth, int line)
    {
        var items = new List<DocumentNode>();
        while (!parser.TryConsume<SequenceEnd>(out _))
            items.Add(ReadValue(depth + 1));
        return new ListNode(items, line);
    }

    private MapNode ReadMap(int depth, int line)
    {
        var entries = new List<MapEntry>();
        while (!parser.TryConsume<MappingEnd>(out _))
        {
            DocumentNode key = ReadValue(depth + 1);
            if (key is not ScalarNode { Text: { } name })
                throw new InputException("A key is empty or is not plain text. Write it as name: value.", key.Line);
            entries.Add(new MapEntry(name, ReadValue(depth + 1), key.Line));
        }
        return new MapNode(entries, line);
    }
}
