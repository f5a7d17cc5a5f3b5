using CsCheck;

namespace RadialOpf.Core.Tests;

internal static class Seeds
{
    /// <summary>Checks a property on a fixed run of seeds; a failure names its seed.</summary>
    public static void ForEach(int count, Action<int> property)
    {
        int next = 0;
        Gen.Const(() => ++next).Sample(property, iter: count, threads: 1);
    }
}
