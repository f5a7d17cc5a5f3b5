using System.Globalization;
using System.Text;
using RadialOpf.Core;
using Xunit;

namespace RadialOpf.Testing;

/// <summary>
/// Seeded mutation fuzzing. A parser must accept each mutant or refuse it with an <see cref="InputException"/>,
/// without hanging or allocating without bound. <c>RADIALOPF_FUZZ=100</c> runs a hundred times as many.
/// </summary>
public static class MutationFuzzer
{
    private const long MaxAllocatedBytes = 2L << 30;
    private static readonly TimeSpan Hang = TimeSpan.FromSeconds(60);

    private static readonly string[] Awkward =
    [
        "0", "-1", "0.5", "1e308", "-1e308", "1e-320", "1e999", "NaN", "Inf", "null", "true",
        "2147483647", "-2147483648", "99999999999999999999", "", "\"\"", "\"", "'", "(", ")", "[", "]", "{", "}", "[]", "{}",
        ",", ";", ":", "=", "\n", "\t", "\\", "%", "é", "\\ud800",
    ];

    /// <summary>Feeds <paramref name="parse"/> mutants of <paramref name="sample"/>, which it must accept unchanged.</summary>
    /// <param name="sample">A valid input.</param>
    /// <param name="parse">Reads one input, and does with the result whatever else must not crash.</param>
    /// <param name="rounds">The number of mutants in a quick run.</param>
    /// <param name="words">The format's own keywords, to splice in.</param>
    public static void Run(byte[] sample, Action<byte[]> parse, int rounds = 500, params string[] words)
    {
        ArgumentNullException.ThrowIfNull(parse);
        parse(sample);
        rounds *= int.Parse(Environment.GetEnvironmentVariable("RADIALOPF_FUZZ") ?? "1", CultureInfo.InvariantCulture);
        byte[][] splices = [.. Awkward.Concat(words).Select(Encoding.UTF8.GetBytes)];
        int round = 0, refused = 0;
        Exception? failure = null;
        var worker = new Thread(() =>
        {
            for (; round < rounds && (failure = Try(parse, Mutate(sample, splices, round), ref refused)) is null; round++)
                continue;
        })
        { IsBackground = true };
        worker.Start();
        for (int seen = -1; failure is null && !worker.Join(Hang); seen = round)
            failure ??= round == seen ? new TimeoutException("The parser hangs.") : null;
        if (failure is not null)
        {
            string path = Path.Combine(Path.GetTempPath(), $"radialopf-mutant-{Guid.NewGuid():N}");
            File.WriteAllBytes(path, Mutate(sample, splices, round));
            Assert.Fail($"Mutant {round}, saved as {path}: {failure}");
        }
        Assert.True(refused > 0, "No mutant was refused, so the parser was not reached.");
    }

    /// <summary>The same for text. Mutants are decoded leniently, so that all of them reach the parser.</summary>
    public static void Run(string sample, Action<string> parse, int rounds = 500, params string[] words) =>
        Run(Encoding.UTF8.GetBytes(sample), bytes => parse(Encoding.UTF8.GetString(bytes)), rounds, words);

    private static Exception? Try(Action<byte[]> parse, byte[] mutant, ref int refused)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        Exception? error = Record.Exception(() => parse(mutant));
        long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        refused += error is InputException ? 1 : 0;
        return allocated > MaxAllocatedBytes ? new InsufficientMemoryException($"The parser allocated {allocated >> 20} MB.")
            : error is InputException ? null : error;
    }

    private static byte[] Mutate(byte[] sample, byte[][] splices, int seed)
    {
        var random = new Random(seed);
        List<byte> bytes = [.. sample];
        for (int edits = 1 + random.Next(3); edits > 0 && bytes.Count > 0; edits--)
        {
            // Most edits take whole words, which keeps the syntax valid and reaches the deeper checks.
            var (start, length) = random.Next(3) == 0 ? Stretch(bytes, random) : Word(bytes, random);
            var (otherStart, otherLength) = random.Next(4) == 0 ? Stretch(bytes, random) : Word(bytes, random);
            byte[] splice = splices[random.Next(splices.Length)];
            (int removed, IEnumerable<byte> inserted) = random.Next(16) switch
            {
                0 => (1, [(byte)random.Next(256)]),
                1 => (bytes.Count - start, []),
                2 => (0, Enumerable.Repeat(splice, 1 << random.Next(15)).SelectMany(part => part)),
                3 or 4 => (length, []),
                5 or 6 => (0, splice),
                7 => (0, bytes.GetRange(otherStart, otherLength)),
                8 or 9 or 10 => (length, bytes.GetRange(otherStart, otherLength)),
                _ => (length, splice.AsEnumerable()),
            };
            bytes.RemoveRange(start, removed);
            bytes.InsertRange(start, inserted);
        }
        return [.. bytes];
    }

    private static (int Start, int Length) Stretch(List<byte> bytes, Random random)
    {
        int start = random.Next(bytes.Count);
        return (start, Math.Min(1 + random.Next(1 << random.Next(8)), bytes.Count - start));
    }

    private static (int Start, int Length) Word(List<byte> bytes, Random random)
    {
        bool InWord(int i) =>
            i >= 0 && i < bytes.Count && (char.IsAsciiLetterOrDigit((char)bytes[i]) || bytes[i] is (byte)'.' or (byte)'_');
        int start = random.Next(bytes.Count);
        while (start < bytes.Count - 1 && !InWord(start))
            start++;
        int end = start + 1;
        while (InWord(start - 1))
            start--;
        while (InWord(end))
            end++;
        return (start, end - start);
    }
}
