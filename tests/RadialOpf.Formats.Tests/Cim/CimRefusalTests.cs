using System.IO.Compression;
using System.Text;
using RadialOpf.Core;
using RadialOpf.Testing;
using static RadialOpf.Formats.Tests.Cim.Models;

namespace RadialOpf.Formats.Tests.Cim;

public sealed class CimRefusalTests
{
    [Theory]
    [InlineData("StaticVarCompensator x @a", "StaticVarCompensator 'x'", "inService")]
    [InlineData("EnergySource second nominalVoltage=12470 @a", "'second'", "another EnergySource")]
    [InlineData("EnergyConsumer x @a", "'x': it has no p")]
    [InlineData("EnergyConsumer x p=1,5 @a", "its p is not a number")]
    [InlineData("EnergyConsumer x p=1 p=2 @a", "given twice")]
    [InlineData("EnergyConsumer x p=1 LoadResponse=#gone @a", "LoadResponse is in none of the documents")]
    [InlineData("Terminal x ConnectivityNode=#a ConductingEquipment=#gone", "ConductingEquipment is in none")]
    [InlineData("ACLineSegment x length=5 @a,b", "PerLengthImpedance or WireSpacingInfo")]
    [InlineData("ACLineSegment x r=1 x=1 @a", "2 Terminal")]
    [InlineData("SeriesCompensator x r=1 x=1 @a,a", "shunt or neutral reactor")]
    [InlineData("ACLineSegment x r=1 x=1 @a,b\nCut cut ACLineSegment=#x", "its Cut is not modelled")]
    [InlineData("Breaker x open=maybe @a,b", "true or false")]
    [InlineData("SynchronousMachine x p=1 RegulatingControl=#v @a\nRegulatingControl v mode=Kind.voltage", "regulates voltage")]
    [InlineData(
        "PowerElectronicsConnection x p=1 @a\nDERIEEEType1 d PowerElectronicsConnection=#x\nVoltVarSettings v DERIEEEType1=#d",
        "VoltVarSettings")]
    public void What_is_not_modelled_or_not_whole_is_refused_at_its_line(string lines, params string[] words) =>
        Checks.Refused(() => Read(Trunk + lines), 11, words);

    [Theory]
    [InlineData("WindingConnection.Yn", "WindingConnection.Zn", "zigzag")]
    [InlineData("x=7.775045", "x=7775", "above 100%")]
    [InlineData("ratedU=4160", "ratedU=0", "ratedU must be above zero")]
    [InlineData("endNumber=2", "endNumber=1", "its own endNumber")]
    [InlineData("@a,b", "@a,b\nPhaseTapChangerLinear p TransformerEnd=#e2", "PhaseTapChangerLinear")]
    public void A_transformer_that_cannot_be_modelled_is_refused(string part, string replacement, string words)
    {
        string model = Trunk + CimTransformerTests.Unit("D", "Yn", 1).With(part, replacement);

        Assert.Contains(words, Assert.Throws<InputException>(() => Read(model)).Message);
    }

    [Fact]
    public void All_causes_are_listed_at_once()
    {
        string model = Village.With("step=2", "step=40").With("r=0.0008", "r=much") + "Ground g1 @c\nGround g2 @a";
        string[] lines = Assert.Throws<InputException>(() => Read(model)).Message.Split('\n');

        Assert.Collection(
            lines,
            line => Assert.Contains("RatioTapChanger 'tap': its step is outside", line),
            line => Assert.Contains("Ground 'g1', Ground 'g2': the class Ground is not modelled", line),
            line => Assert.Contains("PhaseImpedanceData 'wire11': its r is not a number", line));
    }

    [Fact]
    public void Damaged_XML_is_refused_with_its_cause()
    {
        using var folder = new TempFolder();
        string xml = CimText.Of(Trunk), secret = folder.Write("secret.txt", "12470");
        string entity = xml.With("<rdf:RDF", $"<!DOCTYPE r [<!ENTITY v SYSTEM \"{new Uri(secret)}\">]><rdf:RDF")
            .With(">12470<", ">&v;<");
        string deep = string.Concat(Enumerable.Repeat("<cim:A><cim:A.b>", 100));

        Checks.Refused(() => ReadXml(entity), null, "DOCTYPE");
        Checks.Refused(() => ReadXml(xml[..^30]), 10, "cut short");
        Checks.Refused(() => ReadXml(xml + xml), 12, "damaged");
        Checks.Refused(() => ReadXml(xml.With("</rdf:RDF>", deep)), 11, "nested more than 32");
        Checks.Refused(() => ReadXml(xml.With(">trunk<", $">{new string('x', 20_000)}<")), 7, "longer than 10,000");
        Checks.Refused(() => ReadXml("<project/>"), 1, "not CIM");
        Checks.Refused(() => ReadXml(""), null, "empty");
        Checks.Refused(() => Read("EnergyConsumer l p=1 @a"), null, "no EnergySource");
        Checks.Refused(() => Read(Trunk + "Fuse trunk"), 11, "identifier of the ACLineSegment");
        Checks.Refused(() => FeederFile.Read(folder.PathOf("none.xml")), null, "no such file");
    }

    [Fact]
    public void A_zip_is_checked_before_it_is_read()
    {
        using var folder = new TempFolder();
        string xml = CimText.Of(Trunk);
        void AssertRefused(byte[] zip, string words) =>
            Checks.Refused(() => FeederFile.Read(folder.Write("m.zip", zip)), null, words);
        byte[] changed = Zip(CompressionLevel.NoCompression, ("m.xml", xml));
        changed[changed.AsSpan().IndexOf(">0.4<"u8) + 3]++;

        AssertRefused(changed, "checksum");
        AssertRefused(changed[..^40], "damaged");
        AssertRefused(Zip(CompressionLevel.Optimal, ("m.xml", xml + new string(' ', 5 << 20))), "200 times");
        AssertRefused(Zip(CompressionLevel.Fastest, [.. Enumerable.Range(0, 1001).Select(k => ($"{k}", ""))]), "1,000 entries");
        AssertRefused(Zip(CompressionLevel.Fastest, ("m.xml", xml), ("more.zip", "")), "holds another");
        AssertRefused(Zip(CompressionLevel.Fastest, ("notes.txt", xml)), "no CIM document");
    }

    [Fact]
    public void Mutated_documents_are_read_or_refused()
    {
        using var folder = new TempFolder();
        MutationFuzzer.Run(
            Encoding.UTF8.GetBytes(CimText.Of(Village)), xml => Checks.Exercise(FeederFile.Read(folder.Write("m.xml", xml))), 300,
            "<!DOCTYPE x>", "&amp;", "<cim:Terminal>", "rdf:ID", "rdf:nodeID", "<![CDATA[");
    }

    /// <summary>Most damage to XML ends at its syntax, so this changes the objects and writes them well formed.</summary>
    [Fact]
    public void Mutated_models_are_read_or_refused()
    {
        string[] samples =
        [
            Village, Trunk + CimTransformerTests.Unit("D", "Yn", 1), .. CimEquipmentTests.Twins.Select(row => Trunk + row[0]),
            Trunk + CimTransformerTests.CentreTap + "BaseVoltage lv nominalVoltage=240",
        ];
        foreach (string sample in samples)
        {
            MutationFuzzer.Run(
                sample, lines => Checks.Exercise(Read(lines)), sample == Village ? 200 : 40, "false", "PhaseCode.ABN",
                "SinglePhaseKind.N", "SinglePhaseKind.s12", "WindingConnection.D", "OrderedPhaseCodeKind.NA", "\nFuse f @a,a\n",
                "\n+Terminal trunk.1 connected=false\n", "1e-9", "1e14", "3");
        }
    }

    [Fact]
    public void Mutated_zips_are_read_or_refused()
    {
        using var folder = new TempFolder();
        byte[] zip =
            Zip(CompressionLevel.Optimal, ("a.xml", CimText.Of(Trunk)), ("b.xml", CimText.Of("EnergyConsumer l p=1 @a")));
        MutationFuzzer.Run(zip, bytes => Checks.Exercise(FeederFile.Read(folder.Write("m.zip", bytes))), 200);
    }

    internal static byte[] Zip(CompressionLevel level, params (string Name, string Text)[] entries)
    {
        using var bytes = new MemoryStream();
        using (var zip = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            foreach (var (name, text) in entries)
            {
                ZipArchiveEntry entry = zip.CreateEntry(name, level);
                entry.LastWriteTime = new DateTime(2020, 1, 1);
                using Stream content = entry.Open();
                content.Write(Encoding.UTF8.GetBytes(text));
            }
        }
        return bytes.ToArray();
    }
}
