using CsCheck;

namespace RadialOpf.App.Tests.Setup;

internal static class Seeded
{
    /// <summary>The same cases on every run. CsCheck's own seed fixes only the first.</summary>
    public static List<T> Cases<T>(this Gen<T> generator, int count)
    {
        var random = new PCG(1, 42UL);
        return [.. Enumerable.Range(0, count).Select(index => generator.Generate(random, null, out _))];
    }
}
