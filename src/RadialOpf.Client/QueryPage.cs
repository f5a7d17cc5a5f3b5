namespace RadialOpf.Client;

/// <summary>One page of the answer to a <see cref="TableQuery"/>.</summary>
/// <param name="Columns">What each place in a row holds.</param>
/// <param name="Rows">Each value is null, or as its column's type says: a string, a double, a long or a bool.</param>
/// <param name="NextOffset">The <see cref="TableQuery.Offset"/> of the next page; null on the last.</param>
/// <param name="Complete">False when some of the study's work failed, so that rows and totals are partial.</param>
public sealed record QueryPage(
    IReadOnlyList<ColumnInfo> Columns, IReadOnlyList<IReadOnlyList<object?>> Rows, long? NextOffset, bool Complete);

/// <summary>What can be queried in a study.</summary>
/// <param name="Tables">Its tables.</param>
/// <param name="Tags">The names of the tags on its feeders.</param>
/// <param name="Complete">False when some of its work failed, so that the tables are partial.</param>
public sealed record TableList(IReadOnlyList<TableInfo> Tables, IReadOnlyList<string> Tags, bool Complete);

/// <summary>A result table.</summary>
/// <param name="Name">Its name in a query.</param>
/// <param name="Rows">How many rows it has.</param>
/// <param name="Columns">Its columns.</param>
public sealed record TableInfo(string Name, long Rows, IReadOnlyList<ColumnInfo> Columns);

/// <summary>A column of a table or of an answer.</summary>
/// <param name="Name">Its name in a query.</param>
/// <param name="Type">"text", "number", "whole" or "truth".</param>
/// <param name="Unit">Such as "kW"; null if it has none.</param>
public sealed record ColumnInfo(string Name, string Type, string? Unit);
