using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using RadialOpf.Core;

namespace RadialOpf.Server.Web.Submitting;

/// <summary>The form that asks only for a folder and a few settings. It writes the study file that its user need not.</summary>
internal static class FolderForm
{
    public const string Feeders = "feeders", Profile = "profile", Queue = "queue";

    /// <summary>
    /// Each field's files have a folder of their own, so that a profile or a queue is never taken for a feeder.
    /// </summary>
    public static string PathOf(IFormFile file) =>
        file.Name is Feeders or Profile or Queue ? $"{file.Name}/{file.FileName}" : file.FileName;

    /// <summary>JSON, which is YAML too, and in which no name can be taken for a key.</summary>
    public static string ToStudy(IFormCollection form)
    {
        string? Field(string name) => form[name].ToString().Trim() is { Length: > 0 } text ? text : null;
        string? File(string name) => form.Files.GetFile(name) is { } file ? PathOf(file) : null;
        static JsonObject Given(JsonObject keys) =>
            new(keys.Where(key => key.Value is not null).Select(key => KeyValuePair.Create(key.Key, key.Value?.DeepClone())));

        string first =
            form.Files.GetFile(Feeders)?.FileName ?? throw new InputException("Choose the folder that holds the feeders.");
        JsonObject? year = File(Profile) is not { } path ? null : Given(new()
        {
            ["path"] = path,
            ["column"] = Field("year") == "each" ? "{name}" : null,
        });
        JsonNode Analysis(string direction) => Given(new()
        {
            ["kind"] = "hosting",
            ["name"] = direction,
            ["direction"] = direction,
            ["judge"] = Field("judge") ?? "primary",
            ["hours"] = Field("hours"),
            ["profile"] = year is null ? "builtin:synthetic" : Field("year") == "each" ? null : year.DeepClone(),
            ["queue"] = File(Queue),
            ["inverter"] = direction == "load" ? null : Field("inverter"),
        });
        return new JsonObject
        {
            ["version"] = 1,
            ["name"] = Field("name") ?? first.Split('/', '\\')[0],
            ["feeders"] = new JsonArray(Given(new()
            {
                ["path"] = Feeders,
                ["crs"] = Field("crs"),
                ["profile"] = Field("year") == "each" ? year?.DeepClone() : null,
            })),
            ["analyses"] = Field("direction") is { } one
                ? new JsonArray(Analysis(one))
                : new JsonArray(Analysis("generation"), Analysis("load")),
        }.ToJsonString(new() { Encoder = System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
    }
}
