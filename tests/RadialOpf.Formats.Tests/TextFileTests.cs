using System.Text;
using RadialOpf.Testing;

namespace RadialOpf.Formats.Tests;

public sealed class TextFileTests
{
    private const string Text = "name: Mühle – Süd\nseed: 1\n";

    [Theory]
    [InlineData("utf-8", false, "\r")]
    [InlineData("utf-8", true, "\r\n")]
    [InlineData("utf-16", true, "\r\n")]
    [InlineData("utf-16", false, "\n")]
    [InlineData("utf-16BE", true, "\r\r\n")]
    [InlineData("utf-16BE", false, "\n")]
    [InlineData("utf-32", true, "\n")]
    public void Unicode_is_read_in_every_form(string name, bool marked, string lineEnd)
    {
        var encoding = Encoding.GetEncoding(name);
        var warnings = new List<string>();

        Assert.Equal(Text,
            TextFile.Decode([.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(Text.With("\n", lineEnd))], warnings));
        Assert.Empty(warnings);
    }

    [Fact]
    public void A_code_page_is_assumed_aloud()
    {
        using var folder = new TempFolder();
        string json =
            """{"base_kv": 20, "source": {"bus": "a"}, "lines": [{"from": "a", "to": "Süd–1", "r_ohm": 1, "x_ohm": 1}]}""";

        var feeder = FeederFile.Read(
            folder.Write("f.json", CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetBytes(json)));

        Assert.Equal("Süd–1", feeder.Layout.Buses[1].Name);
        Assert.Matches("f.json .* Windows-1252.*Süd–1.* line 1", Assert.Single(feeder.Warnings));
    }

    [Fact]
    public void What_is_not_text_is_refused()
    {
        Checks.Refused(() => TextFile.Decode([.. "PK\x03\x04 rest"u8]), null, "workbook");
        Checks.Refused(() => TextFile.Decode([.. "first line\nsecond\0line"u8]), 2, "NUL");
        Checks.Refused(() => TextFile.Decode([0xEF, 0xBB, 0xBF, 65, 0xFC, 65]), null, "UTF-8");
    }

    [Fact]
    public void A_missing_or_oversized_file_is_refused()
    {
        using var folder = new TempFolder();
        using (FileStream huge = File.Create(folder.PathOf("huge.m")))
            huge.SetLength(TextFile.MaxBytes + 1);

        Checks.Refused(() => FeederFile.Read(folder.PathOf("huge.m")), null, "huge.m", "64 MB");
        Checks.Refused(() => FeederFile.Read(folder.PathOf("absent.json")), null, "absent.json", "no such file");
        Checks.Refused(() => FeederFile.Read(folder.Write("a.pdf", "x")), null, "Unknown kind");
    }

    [Fact]
    public void Mutants_are_decoded_or_refused() =>
        MutationFuzzer.Run([.. Encoding.Unicode.GetPreamble(), .. Encoding.Unicode.GetBytes(Text)], bytes =>
            TextFile.Decode(bytes, []));
}
