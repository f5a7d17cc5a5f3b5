using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using RadialOpf.Client;
using RadialOpf.Core;
using RadialOpf.Formats.Documents;
using RadialOpf.Grains.Silo;
using RadialOpf.Query;
using RadialOpf.Server.Api;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Results;

namespace RadialOpf.Server.Results;

/// <summary>Typed queries of a study's tables. The server never runs SQL that a caller wrote.</summary>
internal static class QueryRoutes
{
    private const int LargestQueryBytes = 1 << 20;

    // A misspelt key must not pass for an absent one: the answer would be unfiltered.
    private static readonly JsonSerializerOptions Strict = new(DocumentWriter.ResultOptions)
    {
        UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        AllowDuplicateProperties = false,
    };

    public static void MapQueries(this RouteGroupBuilder api)
    {
        api.MapGet(
            "/studies/{study}/tables", async (string study, IStudySource studies) => Describe(await studies.OpenAsync(study)))
            .Describe("ListTables", "A study's tables with their columns and units, and its feeders' tags.", 404, 409);
        api.MapPost("/studies/{study}/query", async (
                string study, HttpRequest request, IStudySource studies, ReaderShare readers, SlowWork slow) =>
            {
                TableQuery query = await ReadAsync(request);
                StudyResults results = await studies.OpenAsync(study);
                using IDisposable turn = await readers.Queries.TakeAsync(request.HttpContext.RequestAborted);
                return await slow.RunAsync(cancellation => Run(results, query, cancellation), request.HttpContext.RequestAborted);
            })
            .WithMetadata(new Microsoft.AspNetCore.Mvc.RequestSizeLimitAttribute(LargestQueryBytes))
            .Accepts<TableQuery>("application/json", "*/*")
            .Describe(
                "QueryTable", "One page of a table: filtered, sorted, or totalled by feeder or tag. It changes nothing.", 400,
                404, 409, 422, 429);
    }

    private static async Task<TableQuery> ReadAsync(HttpRequest request)
    {
        try
        {
            return await JsonSerializer.DeserializeAsync<TableQuery>(request.Body, Strict) ?? throw new JsonException();
        }
        catch (JsonException error)
        {
            throw new InputException(
                $"The query is not valid at {error.Path ?? "$"}: a key is unknown or missing, or a value is of the wrong kind. " +
                "It needs table, " +
                "and may have columns, where [{column, comparison, value}], group_by, totals [{function, column}], " +
                "order_by [{column, descending}], offset and limit.");
        }
    }

    private static TableList Describe(StudyResults results) => new(
        [
            .. results.Manifest.Tables.Select(
                (TableFile table) => new TableInfo(table.Name, table.Rows, [.. table.Columns.Select(Describe)])),
        ],
        results.Tags, results.Manifest.Complete);

    private static ColumnInfo Describe(Column column) => new(column.Name, Spelling.Word(column.Type), column.Unit);

    private static QueryPage Run(StudyResults results, TableQuery query, CancellationToken cancellation)
    {
        if (new IEnumerable<object?>[] { query.Columns, query.Where, query.GroupBy, query.Totals, query.OrderBy }.Any(list =>
            list.Contains(null)))
        {
            throw new InputException("A list in the query holds a null. Remove it.");
        }
        var selection = new Selection(results, query.Table);
        foreach (string column in query.Columns)
            selection.Show(column);
        foreach (Filter filter in query.Where)
            selection.Where(filter.Column, Spelling.Word(filter.Comparison), ValueOf(filter.Value));
        foreach (string column in query.GroupBy)
            selection.GroupBy(column);
        foreach (Total total in query.Totals)
            selection.Total(Spelling.Word(total.Function), total.Column);
        foreach (Sort sort in query.OrderBy)
            selection.OrderBy(sort.Column, sort.Descending);
        var (rows, more) = selection.Run(query.Offset, query.Limit, cancellation);
        return new QueryPage(
            [.. rows.Columns.Select(Describe)], [.. rows.Rows], more ? query.Offset + query.Limit : null,
            results.Manifest.Complete);
    }

    private static object? ValueOf(object? value) => value is not JsonElement json ? value : json.ValueKind switch
    {
        JsonValueKind.String => json.GetString(),
        JsonValueKind.Number => json.GetDouble(),
        JsonValueKind.True or JsonValueKind.False => json.GetBoolean(),
        _ => throw new InputException("A filter's value is a list or an object. Give text, a number, true or false."),
    };
}
