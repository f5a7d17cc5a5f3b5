using System.Text;
using System.Text.Json;
using RadialOpf.Core;

namespace RadialOpf.Formats.Documents;

/// <summary>Parses JSON into document nodes. Comments and trailing commas are allowed, as people type them.</summary>
internal ref struct JsonDocumentReader
{
    // A file of nothing but "0," would otherwise take forty times its size in memory.
    private const int MaxValues = 8_000_000;
    private readonly ReadOnlySpan<byte> utf8;
    private readonly Dictionary<string, string> keys = new(StringComparer.Ordinal);
    private Utf8JsonReader reader;
    private int countedBytes;
    private int values;
    private int line = 1;

    private JsonDocumentReader(ReadOnlySpan<byte> utf8)
    {
        this.utf8 = utf8;
        reader = new Utf8JsonReader(utf8, new JsonReaderOptions
        {
            AllowTrailingCommas = true,
            CommentHandling = JsonCommentHandling.Skip,
            MaxDepth = DocumentNode.MaxDepth,
        });
    }

    public static DocumentNode Parse(string text)
    {
        if (string.IsNullOrWhiteSpace(text))
            throw new InputException("The file is empty. It should hold a JSON object.");
        var parser = new JsonDocumentReader(Encoding.UTF8.GetBytes(text));
        try
        {
            if (!parser.reader.Read())
                throw new InputException("The file holds only comments. It should hold a JSON object.");
            DocumentNode root = parser.ReadValue();
            // Reading on makes the parser object to anything after the value.
            parser.reader.Read();
            return root;
        }
        catch (JsonException error)
        {
            string cause = error.Message.Split(" LineNumber:")[0];
            throw new InputException(
                $"This is not valid JSON: {cause} Look for a missing comma, quote or bracket; NaN and Infinity are not numbers.",
                (int?)error.LineNumber + 1);
        }
        catch (InvalidOperationException)
        {
            throw new InputException("A string holds an invalid \\u escape. Write the character itself.", parser.line);
        }
    }

    private DocumentNode ReadValue()
    {
        int start = CurrentLine();
        if (++values > MaxValues)
            throw new InputException($"The file holds more than {MaxValues:N0} values, which is the limit. Split it.", start);
        switch (reader.TokenType)
        {
            case JsonTokenType.StartObject:
                var entries = new List<MapEntry>();
                while (reader.Read() && reader.TokenType != JsonTokenType.EndObject)
                {
                    int keyLine = CurrentLine();
                    string key = reader.GetString()!;
                    key = keys.TryAdd(key, key) ? key : keys[key];
                    reader.Read();
                    entries.Add(new MapEntry(key, ReadValue(), keyLine));
                }
                return new MapNode(entries, start);
            case JsonTokenType.StartArray:
                var items = new List<DocumentNode>();
                while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
                    items.Add(ReadValue());
                return new ListNode(items, start);
            case JsonTokenType.String:
                return new ScalarNode(reader.GetString(), start);
            case JsonTokenType.Null:
                return new ScalarNode(null, start);
            default:
                return new ScalarNode(Encoding.UTF8.GetString(reader.ValueSpan), start);
        }
    }

    private int CurrentLine()
    {
        int position = (int)reader.TokenStartIndex;
        line += utf8[countedBytes..position].Count((byte)'\n');
        countedBytes = position;
        return line;
    }
}
