using System.Text.RegularExpressions;
using System.Xml;
using RadialOpf.Core;

namespace RadialOpf.Formats.Cim;

/// <summary>Streams one RDF/XML document into a graph. No DTD is read, so no entity is expanded and nothing is fetched.</summary>
internal sealed partial class RdfParser
{
    public const int MostDepth = 32, LongestValue = 10_000;
    public const string Rdf = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";

    /// <summary>Keeps its class, since a node and a limit set have Terminals too.</summary>
    public const string OwnTerminals = "ConductingEquipment.Terminals";

    private const string Cim =
        @"https?://(iec\.ch/TC57/(\d+/CIM-schema-cim\d+|CIM\d+)|ucaiug\.org/(\d*cim\w+|ns/CIM)|cim\.ucaiug\.io/(ns|CIM\d+))[#/]?";

    private readonly XmlReader xml;
    private readonly CimGraph graph;
    private readonly string document;
    private readonly Dictionary<string, string> shortNames = [];
    private readonly Dictionary<string, bool> isCim = [];
    private int nameless;

    private RdfParser(XmlReader xml, CimGraph graph, string document) =>
        (this.xml, this.graph, this.document) = (xml, graph, document);

    private int Line => ((IXmlLineInfo)xml).LineNumber;

    /// <summary>Whether the start of a text has the root of RDF and a namespace of CIM.</summary>
    public static bool Recognises(string head) => head.Contains(Rdf, StringComparison.Ordinal) && CimDeclaration().IsMatch(head);

    public static void Parse(TextReader text, CimGraph graph, string document)
    {
        var settings = new XmlReaderSettings
        {
            DtdProcessing = DtdProcessing.Prohibit,
            XmlResolver = null,
            IgnoreComments = true,
            IgnoreProcessingInstructions = true,
            IgnoreWhitespace = true,
        };

        // XML allows nothing before its declaration, but editors leave blank lines there.
        while (text.Peek() is ' ' or '\t' or '\r' or '\n')
            settings.LineNumberOffset += text.Read() == '\n' ? 1 : 0;
        try
        {
            using var xml = XmlReader.Create(text, settings);
            new RdfParser(xml, graph, document).ReadRoot();
        }
        catch (XmlException error) when (error.Message.Contains("DTD", StringComparison.Ordinal))
        {
            throw new InputException("The file has a DOCTYPE, which is never read. Remove it, and write out its entities.");
        }
        catch (XmlException error)
        {
            string cause = error.Message.Length > 300 ? error.Message[..300] + "..." : error.Message;
            throw new InputException(
                $"The XML is damaged or cut short: {cause} Export it again.", error.LineNumber > 0 ? error.LineNumber : null);
        }
    }

    [GeneratedRegex($"""xmlns:cim\s*=|["']{Cim}["']""", RegexOptions.IgnoreCase)]
    private static partial Regex CimDeclaration();

    [GeneratedRegex($"^{Cim}$", RegexOptions.IgnoreCase)]
    private static partial Regex CimNamespace();

    private void ReadRoot()
    {
        xml.MoveToContent();
        if (xml is not { LocalName: "RDF", NamespaceURI: Rdf })
            throw new InputException("This is not CIM RDF/XML, whose root is rdf:RDF. Export the model in that form.", Line);
        while (xml.MoveToNextAttribute())
            graph.Namespaces.Add(xml.Value);
        if (xml.LookupNamespace("cim") is { } declared)
            isCim[declared] = true;
        while (xml.Read())
        {
            if (xml.NodeType == XmlNodeType.Element)
                ReadObject();
        }
    }

    private CimObject ReadObject()
    {
        int depth = xml.Depth, line = Line;
        if (depth > MostDepth)
            throw new InputException($"Elements are nested more than {MostDepth} deep, which is the limit. Flatten them.", line);
        if (xml.LocalName == "DifferenceModel")
            throw new InputException("This is a DifferenceModel, which lists changes only. Export the full model.", line);
        CimObject item = graph.At(Checked(
            xml.GetAttribute("about", Rdf) ?? xml.GetAttribute("ID", Rdf) ?? BlankNode() ?? $"{document}:{++nameless}"));
        CimGraph.Define(item, Checked(xml.LocalName), document, line);
        bool isEmpty = xml.IsEmptyElement;
        while (xml.MoveToNextAttribute())
        {
            if (PropertyName() is { } name)
                Add(item, name, xml.Value);
        }
        while (!isEmpty && xml.Read() && xml.Depth > depth)
        {
            if (xml.NodeType == XmlNodeType.Element)
                ReadProperty(item);
        }
        return item;
    }

    private void ReadProperty(CimObject item)
    {
        string? name = PropertyName(), text = null;
        if ((xml.HasAttributes ? xml.GetAttribute("resource", Rdf) ?? BlankNode() : null) is { } resource)
        {
            if (xml is { LocalName: "type", NamespaceURI: Rdf })
                CimGraph.Define(item, Checked(resource[(resource.LastIndexOf('#') + 1)..]), document, Line);
            else if (name is not null && resource.Length > 0)
                item.Add(name, graph.At(Checked(resource)));
        }
        else if (name is not null && xml.HasAttributes && xml.IsEmptyElement && xml.GetAttribute("resource") is not null)
        {
            throw new InputException($"{xml.Name} has 'resource' without its prefix. Write rdf:resource.", Line);
        }
        int depth = xml.Depth;
        for (bool isEmpty = xml.IsEmptyElement; !isEmpty && xml.Read() && xml.Depth > depth;)
        {
            if (xml.NodeType == XmlNodeType.Element && ReadObject() is var inner && name is not null)
                item.Add(name, inner);
            else if (xml.NodeType is XmlNodeType.Text or XmlNodeType.CDATA && name is not null)
                text = Checked(text + xml.Value);
        }
        if (text is not null)
            Add(item, name!, text);
    }

    private void Add(CimObject item, string name, string text)
    {
        if (Checked(text).Trim() is { Length: > 0 } value)
            item.Add(name, value);
    }

    private string? BlankNode() => xml.GetAttribute("nodeID", Rdf) is { } id ? $"{document}:{id}:" : null;

    private string Checked(string value) => value.Length <= LongestValue ? value : throw new InputException(
        $"A value is longer than {LongestValue:N0} characters, which is the limit. Shorten it.", Line);

    /// <summary>Null for what is not kept: other people's extensions, whose names mean other things, and prose.</summary>
    private string? PropertyName()
    {
        string space = xml.NamespaceURI, full = xml.LocalName;
        if (!isCim.TryGetValue(space, out bool known))
            isCim[space] = known = CimNamespace().IsMatch(space);

        // Instrument ratios are an extension that some profiles keep in their own namespace.
        if (!known && full is not ("TapChanger.ptRatio" or "TapChanger.ctRatio" or "TapChanger.ctRating"))
            return null;
        if (!shortNames.TryGetValue(full, out string? name))
            shortNames[full] = name = full == OwnTerminals ? full : full[(full.LastIndexOf('.') + 1)..];
        return name is "mRID" or "description" ? null : name;
    }
}
