using System.Text.Json;
using RadialOpf.Studies.Reproduction;
using RadialOpf.Testing;

namespace RadialOpf.Cli.Tests;

public class ReproduceCommandTests
{
    [Fact]
    public async Task All_six_networks_are_exact_and_keep_C1_as_the_paper_found()
    {
        CommandResult result = await Cli.RunAsync("reproduce", "--no-sdp", "--json");
        JsonElement[] networks = [.. result.Json.GetProperty("networks").EnumerateArray()];
        Assert.Equal((0, 6), (result.ExitCode, networks.Length));
        foreach (JsonElement network in networks)
        {
            Assert.Equal("optimal", network.GetProperty("status").GetString());
            Assert.Equal(
                network.GetProperty("paper").GetProperty("dg_penetration_pct").GetDouble(),
                network.GetProperty("dg_penetration_pct").GetDouble(), 0.05);
            Assert.Equal(
                network.GetProperty("name").GetString() == "ieee34", network.GetProperty("note").GetString() is not null);
            if (network.GetProperty("name").GetString() == "ieee37")
                Assert.Equal("Infinity", network.GetProperty("c1_margin").GetString());
            else
                Assert.True(network.GetProperty("c1_margin").GetDouble() > 1);
        }
        // An independent sampling of the same device sets gave about 0.009 and 0.022.
        Assert.Equal(0.009, networks[4].GetProperty("modification_gap").GetDouble(), 0.001);
        Assert.Equal(0.022, networks[5].GetProperty("modification_gap").GetDouble(), 0.002);
    }

    [CsdpFact]
    public async Task The_sdp_has_the_optimum_of_the_socp()
    {
        // The SDP of IEEE 123 alone takes several times as long as all the others.
        foreach (var (name, printed) in PaperCaseStudy.Networks.Where(network => network.Name != "ieee123"))
        {
            ReproducedRow row = await PaperCaseStudy.RunAsync(name, printed, Csdp.Find(), CancellationToken.None);
            Assert.True(row.SdpAgrees, $"{row}");
        }
    }

    private sealed class CsdpFactAttribute : FactAttribute
    {
        public CsdpFactAttribute() =>
            Skip = Repository.SkipUnless(Csdp.Find() is not null, "Needs csdp on PATH (Debian's coinor-csdp).");
    }
}
