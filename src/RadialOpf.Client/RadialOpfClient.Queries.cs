using System.Text.Json;

namespace RadialOpf.Client;

public sealed partial class RadialOpfClient
{
    /// <summary>A finished study's tables, with their columns and units.</summary>
    public Task<TableList> ListTablesAsync(string study, CancellationToken cancellation = default) =>
        GetAsync<TableList>($"studies/{Segment(study)}/tables", cancellation);

    /// <summary>
    /// One page of a finished study's table. For the next, ask again with its <see cref="QueryPage.NextOffset"/>.
    /// </summary>
    public async Task<QueryPage> QueryAsync(string study, TableQuery query, CancellationToken cancellation = default)
    {
        QueryPage page = await SendAsync<QueryPage>(HttpMethod.Post, $"studies/{Segment(study)}/query", query, cancellation);
        return page with { Rows = [.. page.Rows.Select(row => row.Zip(page.Columns, Typed).ToArray())] };
    }

    private static object? Typed(object? value, ColumnInfo column) => value is not JsonElement json ? null : column.Type switch
    {
        "number" => json.Deserialize<double>(Json),
        "whole" => json.GetInt64(),
        "truth" => json.GetBoolean(),
        _ => json.GetString(),
    };
}
