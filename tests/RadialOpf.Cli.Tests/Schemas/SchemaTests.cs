using System.Text.Json;
using System.Text.Json.Nodes;
using Json.Schema;
using RadialOpf.Formats;
using RadialOpf.Formats.Documents;
using RadialOpf.Formats.Json;
using RadialOpf.Testing;
using YamlDotNet.Serialization;

namespace RadialOpf.Cli.Tests.Schemas;

public class SchemaTests
{
    private static readonly JsonSerializerOptions Indented = new(DocumentWriter.ResultOptions) { WriteIndented = true };
    private static readonly JsonSchema Study = JsonSchema.FromText(SchemaWriter.Study().ToJsonString());
    private static readonly JsonSchema Feeder = JsonSchema.FromText(SchemaWriter.Feeder().ToJsonString());

    [Theory]
    [InlineData("study")]
    [InlineData("feeder")]
    public void The_published_schema_is_that_of_the_reader(string name)
    {
        string path = Repository.PathOf($"schemas/{name}.schema.json");
        string current = (name == "study" ? SchemaWriter.Study() : SchemaWriter.Feeder()).ToJsonString(Indented) + "\n";
        if (Environment.GetEnvironmentVariable("RADIALOPF_UPDATE_SCHEMAS") == "1")
            File.WriteAllText(path, current);
        Assert.True(current == File.ReadAllText(path), $"{path} is out of date. Run this test with RADIALOPF_UPDATE_SCHEMAS=1.");
    }

    [Fact]
    public void The_example_studies_are_valid_and_a_misspelt_key_is_not()
    {
        foreach (string path in Directory.GetFiles(Repository.PathOf("examples"), "*.yaml").Append(
            Repository.PathOf("src/RadialOpf.Cli/Starter/study.yaml")))
        {
            string yaml = File.ReadAllText(path);
            Assert.True(Study.Evaluate(FromYaml(yaml)).IsValid, path);
            Assert.False(Study.Evaluate(FromYaml(yaml + "    misspelt: 1\n")).IsValid, path);
        }
    }

    [Fact]
    public void Feeders_of_both_kinds_are_valid_and_a_misspelt_key_is_not()
    {
        string[] files = [Repository.PathOf("src/RadialOpf.Cli/Starter/feeder.json"), "builtin:sce47", "builtin:ieee13",
            Repository.PathOf("examples/feeders/orchard/Master.dss")];
        Assert.True(FeederFile.Read(files[^1]).IsThreePhase);
        foreach (string json in files.Select(file => FeederJson.Write(FeederFile.Read(file))).Append(File.ReadAllText(files[0])))
        {
            Assert.True(Feeder.Evaluate(JsonNode.Parse(json)).IsValid);
            Assert.False(
                Feeder.Evaluate(JsonNode.Parse(json.Replace("\"loads\"", "\"lodes\"", StringComparison.Ordinal))).IsValid);
        }
    }

    private static JsonNode? FromYaml(string yaml) => JsonNode.Parse(new SerializerBuilder().JsonCompatible().Build()
        .Serialize(new DeserializerBuilder().WithAttemptingUnquotedStringTypeDeserialization().Build().Deserialize(yaml)));
}
