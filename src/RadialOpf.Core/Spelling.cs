using System.Text.Json;

namespace RadialOpf.Core;

/// <summary>How users spell things, and what a misspelt name was meant to be.</summary>
internal static class Spelling
{
    private const int LongestName = 64;

    /// <summary>An enum value as files, flags and results spell it.</summary>
    public static string Word(Enum value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    /// <summary>" Did you mean 'x'?", or nothing when no candidate is close.</summary>
    public static string Suggest(string typed, IEnumerable<string> candidates)
    {
        if (typed.Length is 0 or > LongestName)
            return "";
        string lower = typed.ToLowerInvariant();
        string? best = null;
        int bestDistance = Math.Max(1, typed.Length / 3) + 1;
        foreach (string candidate in candidates.Where(name => name.Length <= LongestName))
        {
            string other = candidate.ToLowerInvariant();
            bool lacksUnit = other.StartsWith(lower + "_", StringComparison.Ordinal);
            bool lostZeros = other.TrimStart('0') == lower;
            int distance = lostZeros ? 0 : lacksUnit ? 1 : EditDistance(lower, other);
            if (distance < bestDistance)
                (best, bestDistance) = (candidate, distance);
        }
        return best is null ? "" : $" Did you mean '{best}'?";
    }

    /// <summary>" The nearest names are 'a', 'b', 'c'.", however far off they are.</summary>
    public static string Nearest(string typed, IEnumerable<string> candidates)
    {
        string lower = typed[..Math.Min(typed.Length, LongestName)].ToLowerInvariant();
        int Distance(string name) =>
            name.TrimStart('0') == typed ? 0 : EditDistance(lower, name[..Math.Min(name.Length, LongestName)].ToLowerInvariant());
        return $" The nearest names are {string.Join(", ", candidates.OrderBy(Distance).Take(3).Select(name => $"'{name}'"))}.";
    }

    /// <summary>Insertions, deletions, replacements and swaps of neighbours.</summary>
    private static int EditDistance(string a, string b)
    {
        var cost = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    cost[i, j] = i + j;
                    continue;
                }
                int replace = cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
                cost[i, j] = Math.Min(replace, Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1);
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
            }
        }
        return cost[a.Length, b.Length];
    }
}
