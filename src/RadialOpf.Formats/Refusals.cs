using RadialOpf.Core;

namespace RadialOpf.Formats;

/// <summary>Gathers all that a file has and the models lack, so that its owner learns of every obstacle at once.</summary>
internal sealed class Refusals
{
    private const int CausesShown = 20, NamesShown = 3;
    private readonly List<(string Element, string Cause, int? Line, string? File)> found = [];

    /// <param name="element">As the file names it.</param>
    /// <param name="cause">
    /// What is not modelled, and the way forward, in whole sentences. Elements with the same cause are listed together.
    /// </param>
    /// <param name="line">Where it is.</param>
    /// <param name="file">The file, if the feeder has several.</param>
    public void Add(string element, string cause, int? line = null, string? file = null) =>
        found.Add((element, cause, line, file));

    /// <summary>The error's own place is that of the first refusal.</summary>
    /// <exception cref="InputException">Anything was refused.</exception>
    public void ThrowIfAny()
    {
        if (found.Count == 0)
            return;
        var causes = found.GroupBy(refusal => refusal.Cause).ToList();
        IEnumerable<string> lines = causes.Take(CausesShown).Select((cause, place) =>
        {
            var (_, _, line, file) = cause.First();
            string[] names = [.. cause.Select(refusal => refusal.Element).Distinct()];
            string more = names.Length > NamesShown ? $" and {names.Length - NamesShown:N0} more" : "";
            string problem = $"{string.Join(", ", names.Take(NamesShown))}{more}: {cause.Key}";
            return place == 0 ? problem : new InputException(problem, line, file).Message;
        });
        if (causes.Count > CausesShown)
            lines = lines.Append($"... and {causes.Count - CausesShown:N0} more causes.");
        throw new InputException(string.Join('\n', lines), found[0].Line, found[0].File);
    }
}
