using System.Data.Common;
using DuckDB.NET.Data;
using RadialOpf.Core;

namespace RadialOpf.Query.Sql;

/// <summary>
/// An in-memory DuckDB that reaches only the folders that it is given, and no network. Safe to share between threads.
/// </summary>
internal sealed class Database : IDisposable
{
    private readonly DuckDBConnection root = new(
        "DataSource=:memory:;autoinstall_known_extensions=false;autoload_known_extensions=false");

    public Database(params IEnumerable<string> folders)
        : this(folders, (int)Math.Max(64, MemoryBudget.Bytes / 2 >> 20), Environment.ProcessorCount)
    {
    }

    /// <param name="folders">What it may read.</param>
    /// <param name="memoryMegabytes">Beyond this it works on disk. Left alone, it would take most of the machine's.</param>
    /// <param name="threads">For all queries together.</param>
    public Database(IEnumerable<string> folders, int memoryMegabytes, int threads)
    {
        // Nothing can be made below a file, so INSTALL fails before it fetches anything, whichever folders are allowed.
        string nowhere = Quote.Text(Path.Combine(Environment.ProcessPath!, "extensions"));
        string scratch = Quote.Text(Path.Combine(Path.GetTempPath(), $"radialopf-sort-{Path.GetRandomFileName()}"));
        IEnumerable<string> allowed = folders.Select(Path.GetFullPath).SelectMany(
            folder => new[] { Quote.Text(folder), Quote.File(folder) });
        root.Open();
        Execute($"""
            SET memory_limit = '{memoryMegabytes}MiB';
            SET threads = {threads};
            SET extension_directory = {nowhere};
            SET custom_extension_repository = {nowhere};
            SET allow_community_extensions = false;
            SET temp_directory = {scratch};
            SET allowed_directories = [{string.Join(", ", allowed)}];
            SET enable_external_access = false;
            SET lock_configuration = true;
            """);
    }

    public void Execute(string sql)
    {
        using DuckDBConnection connection = Connect();
        using DuckDBCommand command = Prepare(connection, sql, []);
        command.ExecuteNonQuery();
    }

    /// <summary>Runs one of our own queries and keeps its rows. Each <c>?</c> takes the next parameter.</summary>
    public RowSet Query(string sql, IEnumerable<object> parameters, CancellationToken cancellation = default)
    {
        using DuckDBConnection connection = Connect();
        using DuckDBCommand command = Prepare(connection, sql, parameters);
        using CancellationTokenRegistration stop = cancellation.Register(command.Cancel);
        try
        {
            using DbDataReader reader = command.ExecuteReader();
            RowSet rows = Values.Read(reader);
            return rows with { Rows = [.. rows.Rows] };
        }
        catch (DuckDBException error)
        {
            cancellation.ThrowIfCancellationRequested();
            throw new InputException(
                $"A table cannot be read. If it is damaged, run the study again. {error.Message.Split('\n')[0]}");
        }
    }

    /// <summary>Runs statements, and lends the rows of the query among them to <paramref name="read"/>.</summary>
    public async Task ReadAsync(string sql, Func<RowSet, Task> read)
    {
        using DuckDBConnection connection = Connect();
        using DbCommand command = Prepare(connection, sql, []);
        using DbDataReader reader = command.ExecuteReader();
        await read(Values.Read(reader));
        if (reader.NextResult())
            throw new InputException("The SQL holds several queries, and only the first is shown. Give one at a time.");
    }

    public void Dispose() => root.Dispose();

    private static DuckDBCommand Prepare(DuckDBConnection connection, string sql, IEnumerable<object> parameters)
    {
        DuckDBCommand command = connection.CreateCommand();
        command.CommandText = sql;
        foreach (object value in parameters)
            command.Parameters.Add(new DuckDBParameter(value));
        return command;
    }

    private DuckDBConnection Connect()
    {
        lock (root)
        {
            DuckDBConnection connection = root.Duplicate();
            connection.Open();
            return connection;
        }
    }
}
