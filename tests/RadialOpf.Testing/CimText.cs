using System.Text;

namespace RadialOpf.Testing;

/// <summary>
/// Writes CIM RDF/XML from one line an object: "Class id property=value link=#id kind=Enumeration.value @node,node". The id is
/// also the name, and the nodes after @ get terminals "id.1", "id.2". "+Class" adds to an object that another line defines.
/// </summary>
public static class CimText
{
    public const string Cim100 = "http://iec.ch/TC57/CIM100#";

    public static string Of(string lines, string version = Cim100)
    {
        using var text = new StringWriter();
        Write(text, lines.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries), version);
        return text.ToString();
    }

    public static void Write(TextWriter text, IEnumerable<string> lines, string version = Cim100)
    {
        text.Write("<?xml version=\"1.0\" encoding=\"utf-8\"?>\n");
        text.Write($"<rdf:RDF xmlns:cim=\"{version}\" xmlns:rdf=\"http://www.w3.org/1999/02/22-rdf-syntax-ns#\">\n");
        var nodes = new HashSet<string>();
        foreach (string line in lines)
        {
            string[] words = line.Split(' ', StringSplitOptions.RemoveEmptyEntries);
            if (words.Where(word => word[0] != '@').ToArray() is not [_, _, ..] own)
                continue;
            text.Write(Element(own, version));
            foreach (var (place, node) in words.Where(word => word[0] == '@').SelectMany(word => word[1..].Split(',')).Index())
            {
                if (nodes.Add(node))
                    text.Write(Element(["ConnectivityNode", node], version));
                string[] links = [$"ConductingEquipment=#{words[1]}", $"ConnectivityNode=#{node}"];
                text.Write(Element(["Terminal", $"{words[1]}.{place + 1}", $"sequenceNumber={place + 1}", .. links], version));
            }
        }
        text.Write("</rdf:RDF>\n");
    }

    /// <summary>Each object is on one line, so the first of the input is on line 3.</summary>
    private static StringBuilder Element(string[] words, string version)
    {
        string kind = words[0].TrimStart('+');
        var xml = new StringBuilder($"<cim:{kind} rdf:about=\"#{words[1]}\">");
        bool named = kind != words[0] || words.Any(word => word.StartsWith("name=", StringComparison.Ordinal));
        foreach (string[] pair in words.Skip(2).Concat(named ? [] : [$"name={words[1]}"]).Select(word => word.Split('=')))
        {
            if (pair is not [_, [_, ..]])
                continue;
            string tag = "cim:" + (
                pair[0] == "name" ? "IdentifiedObject.name" : pair[0].Contains('.') ? pair[0] : $"{kind}.{pair[0]}");
            string? resource = pair[1][0] == '#' ? pair[1]
                : char.IsAsciiLetterUpper(pair[1][0]) && pair[1].Contains('.') ? version + pair[1]
                : null;
            xml.Append(resource is null ? $"<{tag}>{pair[1]}</{tag}>" : $"<{tag} rdf:resource=\"{resource}\"/>");
        }
        return xml.Append("</cim:").Append(kind).Append(">\n");
    }
}
