using RadialOpf.Core;
using RadialOpf.Server.Startup;

namespace RadialOpf.Cluster.Tests.Api;

/// <summary>These only judge settings, and open no socket.</summary>
public class ServerSettingsTests
{
    [Theory]
    [InlineData("http://0.0.0.0:8080")]
    [InlineData("http://*:8080")]
    [InlineData("http://+:8080")]
    [InlineData("http://[::]:8080")]
    [InlineData("http://planning.example:8080")]
    [InlineData("http://127.0.0.1.example:8080")]
    [InlineData("http://127.0.0.1:8080;http://0.0.0.0:8081")]
    public void Any_address_but_loopback_needs_a_token(string urls)
    {
        AssertRefused(new ServerSettings { Storage = "data", Urls = urls }, "RADIALOPF_TOKEN");
        new ServerSettings { Storage = "data", Urls = urls, Token = "t" }.Validate();
    }

    [Theory]
    [InlineData(ServerSettings.DefaultUrl)]
    [InlineData("http://localhost:8080")]
    [InlineData("http://[::1]:8080/")]
    public void Loopback_needs_none(string urls) =>
        Assert.Null(Record.Exception(new ServerSettings { Storage = "data", Urls = urls }.Validate));

    [Theory]
    [InlineData("8080")]
    [InlineData(" ; ")]
    [InlineData("https://127.0.0.1:8080")]
    [InlineData("http://127.0.0.1:port")]
    [InlineData("http://127.0.0.1:99999")]
    [InlineData("http://127.0.0.1:8080/path")]
    public void An_address_that_cannot_be_used_is_named(string urls) =>
        AssertRefused(new ServerSettings { Storage = "data", Urls = urls, Token = "t" }, "--urls");

    [Fact]
    public void Settings_that_contradict_each_other_are_refused()
    {
        AssertRefused(new ServerSettings { Storage = "data", Role = ServerRole.Worker }, "one node only");
        AssertRefused(new ServerSettings { Storage = "data", ReadToken = "r" }, "RADIALOPF_READ_TOKEN");
        AssertRefused(new ServerSettings { Storage = "data", Token = "r", ReadToken = "r" }, "RADIALOPF_READ_TOKEN");
        AssertRefused(new ServerSettings { Storage = "data", Token = "two words" }, "no spaces");
        AssertRefused(new ServerSettings { Storage = "data", SiloAddress = "192.0.2.1" }, "RADIALOPF_TOKEN");
        AssertRefused(new ServerSettings { Storage = "data", SiloPort = 30000 }, "two ports");
        AssertRefused(new ServerSettings { Storage = "data", Threads = 0 }, "--threads");
        AssertRefused(new ServerSettings { Storage = "data", Cluster = "../x" }, "--cluster");
    }

    [Theory]
    [InlineData("AccountName=a;AcountKey=SECRET")]
    [InlineData("\"DefaultEndpointsProtocol=https;AccountKey=SECRET\"")]
    [InlineData("https://account.example/?sig=SECRET")]
    public void A_mistyped_connection_string_becomes_neither_a_folder_nor_a_message(string storage)
    {
        var settings = new ServerSettings { Storage = storage };
        Assert.True(settings.UsesAzure);
        Assert.DoesNotContain(
            "SECRET", Assert.Throws<InputException>(() => AzureAccount.Of(settings)).ToString(), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("data")]
    [InlineData("./run=1")]
    [InlineData(@"C:\Planning data")]
    public void A_folder_is_a_folder(string storage) => Assert.False(new ServerSettings { Storage = storage }.UsesAzure);

    private static void AssertRefused(ServerSettings settings, string words) =>
        Assert.Contains(words, Assert.Throws<InputException>(settings.Validate).Message, StringComparison.Ordinal);
}
