using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Hosting;

/// <summary>A limit and its element as one number, so that a lane of a vector can carry them.</summary>
internal static class Cause
{
    /// <summary>The edge of the range in which a model is known to be accurate.</summary>
    public const double Untrusted = -1;

    private const int Limits = (int)Limit.Substation + 1;

    public static double Of(Limit limit, int element) => (element + 1) * Limits + (int)limit;

    public static (Limit Limit, int Element) Read(double cause) => ((Limit)((int)cause % Limits), (int)cause / Limits - 1);
}
