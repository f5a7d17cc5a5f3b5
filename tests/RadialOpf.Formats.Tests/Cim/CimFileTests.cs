using System.IO.Compression;
using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using RadialOpf.Core.Network;
using RadialOpf.Formats.Cim;
using RadialOpf.Formats.Finding;
using RadialOpf.Formats.Json;
using RadialOpf.Testing;
using static RadialOpf.Formats.Tests.Cim.Models;

namespace RadialOpf.Formats.Tests.Cim;

public sealed partial class CimFileTests : IDisposable
{
    private const string State = " p=3e6 q=1.5e6";
    private static readonly string Xml = CimText.Of(Village), Expected = FeederJson.Write(ReadXml(Xml));
    private static readonly string Equipment = CimText.Of(Village.With(State, ""));
    private static readonly string Powers = CimText.Of("+EnergyConsumer town" + State);
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Encodings_and_line_ends_change_nothing()
    {
        Encoding[] marked = [Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.UTF32];
        byte[][] files =
        [
            .. marked.Select(byte[] (encoding) => [.. encoding.Preamble, .. encoding.GetBytes(Xml)]),
            Encoding.Unicode.GetBytes(Xml),
            Encoding.Latin1.GetBytes(Xml.With("utf-8", "ISO-8859-1")),
            Encoding.Latin1.GetBytes(Xml.With("utf-8", "windows-1252")),
            Encoding.UTF8.GetBytes(Xml.With("utf-8", "utf-16")),
            Encoding.UTF8.GetBytes("\r\n \r\n" + Xml.With("\n", "\r\n\r\n")),
            Encoding.UTF8.GetBytes(Xml.With("\n", "\r")),
        ];
        Assert.All(files, bytes => AssertSame(folder.Write("Model.XML", bytes)));

        Feeder guessed = FeederFile.Read(folder.Write("ansi.xml", Encoding.Latin1.GetBytes(Xml)));
        Assert.Contains(guessed.Layout.Buses, bus => bus.Name == "Mühle");
        AssertWarns(guessed, "Windows-1252");
    }

    [Fact]
    public void The_many_ways_to_write_the_same_RDF_change_nothing()
    {
        XElement reversed = XElement.Parse(Xml), described = XElement.Parse(Xml), nested = XElement.Parse(Xml);
        XNamespace rdf = reversed.Name.Namespace, cim = CimText.Cim100;
        reversed.ReplaceNodes(reversed.Elements().Reverse()
            .Select(item => new XElement(item.Name, item.Attributes(), item.Elements().Reverse())));
        foreach (XElement item in described.Elements())
        {
            item.Add(new XElement(rdf + "type", new XAttribute(rdf + "resource", CimText.Cim100 + item.Name.LocalName)));
            item.Name = rdf + "Description";
        }
        foreach (XElement link in nested.Descendants(cim + "Terminal.ConductingEquipment").ToArray())
        {
            XElement terminal = link.Parent!;
            XElement owner = nested.Elements().First(item => item.Attribute(rdf + "about")!.Value == link.FirstAttribute!.Value);
            link.Remove();
            terminal.Remove();
            owner.Add(new XElement(cim + "ConductingEquipment.Terminals", terminal));
        }
        static string Uuid(Match id) => new Guid(SHA256.HashData(Encoding.UTF8.GetBytes(id.Groups[2].Value))[..16]).ToString();
        string[] files =
        [
            reversed.ToString(), described.ToString(), nested.ToString(),
            Xml.With("cim:", "c:").With("xmlns:cim", "xmlns:c").With("rdf:", "r:").With("xmlns:rdf", "xmlns:r"),
            Xml.With("cim:", "").With("xmlns:cim", "xmlns"),
            Xml.With("rdf:about=\"#", "rdf:ID=\""),
            Identifier().Replace(Xml, id => id.Groups[1].Value == "about"
                ? $"about=\"urn:uuid:{Uuid(id).ToUpperInvariant()}\""
                : $"resource=\"#_{Uuid(id)}\""),
            Xml.With(">true<", "> True <").With(">3000<", "><!-- metres --><![CDATA[3.0E+003]]><").With("Kind.B", "Kind.b"),
            Xml.With("</cim:ACLineSegment>", "<x:ACLineSegment.r xmlns:x='urn:vendor'>9</x:ACLineSegment.r></cim:ACLineSegment>"),
        ];
        Assert.All(files, text => AssertSame(folder.Write("model.xml", text)));
    }

    [Fact]
    public void The_documents_of_a_model_are_read_from_a_folder_a_zip_or_any_one_of_them()
    {
        string[] parts = [folder.Write("parts/eq.xml", Equipment), folder.Write("parts/ssh.rdf", Powers)];
        folder.Write("parts/pom.xml", "<project/>");
        string zip = folder.Write("model.zip", CimRefusalTests.Zip(
            CompressionLevel.Optimal, ("x/eq.xml", Equipment), ("x/ssh.xml", Powers), ("__MACOSX/x/._eq.xml", "\0\u0005")));

        Assert.All([folder.PathOf("parts"), zip, .. parts], AssertSame);
        Assert.Equal([folder.PathOf("model.zip"), parts[0]], FeederFinder.Under(folder.Root).Feeders);
        Assert.Equal(folder.PathOf("parts/pom.xml"), Assert.Single(FeederFinder.Under(folder.Root).PassedOver).Path);
    }

    [Fact]
    public void A_folder_is_sorted_into_models()
    {
        string Other(string text) => text.With("\"#", "\"#other-");
        string[] files =
        [
            folder.Write("2030.xml", Other(Xml.With(">3e6<", ">4e6<"))),
            folder.Write("2040.xml", Other(Xml.With(">3e6<", ">5e6<"))),
            folder.Write("cut.xml", Xml[..900]), folder.Write("eq.xml", Equipment), folder.Write("ssh.xml", Powers),
            folder.Write("catalogue.xml", CimText.Of("OverheadWireInfo unused")), folder.Write("pom.xml", "<project/>"),
        ];

        Assert.Equal(
            ["2030.xml", "2040.xml", "cut.xml", "eq.xml ssh.xml"],
            CimReader.ModelsAmong(files).Select(model => string.Join(' ', model.Files.Select(Path.GetFileName))));
        File.Delete(files[2]);
        AssertSame(files[3]);
        Checks.Refused(() => FeederFile.Read(folder.Root), null, "3 feeders", "2030.xml, 2040.xml, eq.xml");
    }

    [Fact]
    public void Each_source_has_its_own_feeder_and_its_own_faults()
    {
        string path = folder.Write("area.xml", CimText.Of(Village + """
            Substation south
            VoltageLevel yard Substation=#south
            Feeder hill
            EnergySource g2 nominalVoltage=12470 voltageMagnitude=12470 r=1 x=1 r0=1 x0=1 EquipmentContainer=#yard @h1
            ACLineSegment up r=1 x=1 r0=1 x0=1 EquipmentContainer=#hill @h1,h2
            LoadBreakSwitch tie normalOpen=true @c,h2
            EnergySource g3 nominalVoltage=12470 @k
            Ground odd @k
            """));

        Assert.Equal([new("g3", null), new("hill", "south"), new FeederPart("village", "north")], CimReader.Open(path).Parts);
        Assert.Equal(Expected, FeederJson.Write(FeederFile.Read($"{path}#VILLAGE")));
        Assert.Equal(["h1", "h2"], FeederFile.Read($"{path}#hill").Layout.Buses.Select(bus => bus.Name));
        Assert.Contains("Ground 'odd'", Assert.Throws<Core.InputException>(() => FeederFile.Read($"{path}#g3")).Message);
        Checks.Refused(() => FeederFile.Read(path), null, "3 feeders", "g3, hill, village");
        Checks.Refused(() => FeederFile.Read($"{path}#dale"), null, "no feeder named 'dale'", "g3, hill, village");
    }

    [Fact]
    public void Every_file_that_is_read_is_logged()
    {
        string[] parts = [folder.Write("eq.xml", Equipment), folder.Write("ssh.xml", Powers)];
        using var log = new ReadLog();
        FeederFile.Read(parts[0]);

        Assert.Equal([folder.Root, .. parts], log.Seen.Keys);
        Assert.All(log.Seen, seen => Assert.Equal(ReadLog.HashOf(seen.Key), seen.Value));
    }

    [Fact]
    public void Nothing_outside_a_fence_is_read()
    {
        string outside = folder.Write("model.xml", Xml), inside = folder.Write("upload/model.xml", Xml);
        using IDisposable fence = FileFence.Around(folder.PathOf("upload"));

        AssertSame(inside);
        Checks.Refused(() => FeederFile.Read(outside), null, FileFence.Refusal);
    }

    private static void AssertSame(string path) => Assert.Equal(Expected, FeederJson.Write(FeederFile.Read(path)));

    [GeneratedRegex("(about|resource)=\"#([^\"]+)\"")]
    private static partial Regex Identifier();
}
