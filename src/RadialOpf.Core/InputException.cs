namespace RadialOpf.Core;

/// <summary>Input that cannot be used. The message gives the place, the cause and the remedy.</summary>
public sealed class InputException : Exception
{
    /// <summary>Creates the error.</summary>
    /// <param name="problem">The element, the cause and the remedy, in whole sentences.</param>
    /// <param name="line">The line of the file, counted from 1.</param>
    /// <param name="file">The file, as the user named it.</param>
    public InputException(string problem, int? line = null, string? file = null)
        : base((file, line) switch
        {
            (null, null) => problem,
            (null, _) => $"line {line}: {problem}",
            (_, null) => $"{file}: {problem}",
            _ => $"{file}, line {line}: {problem}",
        })
    {
        Problem = problem;
        Line = line;
        File = file;
    }

    /// <summary>The message without its place.</summary>
    public string Problem { get; }

    /// <summary>The line, where it is known.</summary>
    public int? Line { get; }

    /// <summary>The file, where it is known.</summary>
    public string? File { get; }

    /// <summary>Runs <paramref name="read"/>, and names the file in any error that does not name one yet.</summary>
    internal static T InFile<T>(string file, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InputException error) when (error.File is null)
        {
            throw new InputException(error.Problem, error.Line, file);
        }
    }

    /// <inheritdoc cref="InFile"/>
    internal static async Task<T> InFileAsync<T>(string file, Func<Task<T>> read)
    {
        try
        {
            return await read().ConfigureAwait(false);
        }
        catch (InputException error) when (error.File is null)
        {
            throw new InputException(error.Problem, error.Line, file);
        }
    }
}
