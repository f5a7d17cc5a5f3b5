namespace RadialOpf.Client;

/// <summary>
/// A question to one result table. Wherever it takes a column, it also takes a tag of the study's feeders, such as "substation";
/// write "tag:NAME" if the table has a column of that name too.
/// </summary>
public sealed record TableQuery
{
    /// <summary>The table, such as "hosting".</summary>
    public required string Table { get; init; }

    /// <summary>The columns to return; by default all of the table's. Leave it empty when grouping.</summary>
    public IReadOnlyList<string> Columns { get; init; } = [];

    /// <summary>Conditions that a row must all meet. They apply before grouping.</summary>
    public IReadOnlyList<Filter> Where { get; init; } = [];

    /// <summary>Gives one row for each distinct value of these.</summary>
    public IReadOnlyList<string> GroupBy { get; init; } = [];

    /// <summary>What to work out for each group, or for the whole table if there is no <see cref="GroupBy"/>.</summary>
    public IReadOnlyList<Total> Totals { get; init; } = [];

    /// <summary>The order. Nulls come last, and ties keep the table's order, so pages never overlap.</summary>
    public IReadOnlyList<Sort> OrderBy { get; init; } = [];

    /// <summary>How many rows to skip.</summary>
    public long Offset { get; init; }

    /// <summary>The most rows to return, 1 to 10,000. With an order, this gives the top N.</summary>
    public int Limit { get; init; } = 100;
}

/// <summary>A condition on a row.</summary>
/// <param name="Column">A column or a tag.</param>
/// <param name="Comparison">How its value is tested.</param>
/// <param name="Value">Text, a number or a bool, as the column holds; none for the tests of null.</param>
public sealed record Filter(string Column, Comparison Comparison, object? Value = null);

/// <summary>A figure over many rows. Its column in the answer is named FUNCTION_COLUMN, such as "min_hosting_kw".</summary>
/// <param name="Function">What to work out. Nulls are left out.</param>
/// <param name="Column">Without one, <see cref="TotalFunction.Count"/> counts rows, and is named "count".</param>
public sealed record Total(TotalFunction Function, string? Column = null);

/// <summary>One key of an order.</summary>
/// <param name="Column">A column or a tag; after grouping, a group or a total.</param>
/// <param name="Descending">Whether the largest comes first.</param>
public sealed record Sort(string Column, bool Descending = false);

/// <summary>How a <see cref="Filter"/> tests a value.</summary>
public enum Comparison
{
    /// <summary>It is the same.</summary>
    Equal,

    /// <summary>It differs, or is null.</summary>
    NotEqual,

    /// <summary>It is smaller.</summary>
    Less,

    /// <summary>It is smaller or the same.</summary>
    AtMost,

    /// <summary>It is larger.</summary>
    Greater,

    /// <summary>It is larger or the same.</summary>
    AtLeast,

    /// <summary>It holds this text, in any letter case.</summary>
    Contains,

    /// <summary>There is none.</summary>
    IsNull,

    /// <summary>There is one.</summary>
    IsNotNull,
}

/// <summary>What a <see cref="Total"/> works out.</summary>
public enum TotalFunction
{
    /// <summary>How many values there are.</summary>
    Count,

    /// <summary>Their sum. The capacities of a feeder's buses cannot be used together, so theirs means nothing.</summary>
    Sum,

    /// <summary>The least.</summary>
    Min,

    /// <summary>The greatest.</summary>
    Max,

    /// <summary>Their mean.</summary>
    Mean,

    /// <summary>The middle one, or the mean of the middle two.</summary>
    Median,
}
