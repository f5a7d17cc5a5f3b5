namespace RadialOpf.Core.Network;

/// <summary>
/// The paper's model of a feeder, in flat per-unit arrays with one entry per supplied bus.
/// <para>
/// Buses are in depth-first order, so parents come first and a subtree is one range. The order does not depend on the
/// order of the file. Entry i of a branch array describes the branch from bus i to its parent; sources hold zeros.
/// </para>
/// <para>
/// Ideal taps are scaled away: every voltage, impedance and current is referred to its source's side of all
/// transformers. A bus's real voltage is <see cref="VoltageScale"/> times the referred one; powers need no conversion.
/// </para>
/// </summary>
internal sealed class RadialNetwork(int count)
{
    public const double BaseKva = 1000;

    public int Count { get; } = count;

    public string[] BusNames { get; } = new string[count];

    public double[] BaseKv { get; } = new double[count];

    /// <summary>-1 at a source.</summary>
    public int[] Parent { get; } = new int[count];

    /// <summary>The subtree of bus i is the range from i up to, not including, this.</summary>
    public int[] SubtreeEnd { get; } = new int[count];

    /// <summary>Null at a source.</summary>
    public Branch?[] Branches { get; } = new Branch?[count];

    public double[] R { get; } = new double[count];

    public double[] X { get; } = new double[count];

    /// <summary>Conductance at each end of the branch's pi section. Already counted in <see cref="ShuntG"/>.</summary>
    public double[] EndG { get; } = new double[count];

    /// <summary>Susceptance at each end of the branch's pi section. Already counted in <see cref="ShuntB"/>.</summary>
    public double[] EndB { get; } = new double[count];

    /// <summary>The most current at the branch's own bus; infinite when unrated.</summary>
    public double[] MaxCurrent { get; } = new double[count];

    /// <summary>The most current at the branch's parent end; infinite when unrated.</summary>
    public double[] MaxCurrentAtParent { get; } = new double[count];

    /// <summary>All conductance at the bus: it draws G·v, with v the squared voltage.</summary>
    public double[] ShuntG { get; } = new double[count];

    /// <summary>All susceptance at the bus: it injects B·v.</summary>
    public double[] ShuntB { get; } = new double[count];

    /// <summary>The part of <see cref="ShuntG"/> that belongs to branches, and so counts as loss.</summary>
    public double[] LossG { get; } = new double[count];

    public double[] VoltageScale { get; } = new double[count];

    /// <summary>The source's angle plus the transformers' shifts on the way.</summary>
    public double[] AngleOffsetRad { get; } = new double[count];

    /// <summary>The floor on the real voltage magnitude, as in the file; zero at a source.</summary>
    public double[] VMinPu { get; } = new double[count];

    /// <summary>The ceiling on the real voltage magnitude, as in the file; infinite at a source.</summary>
    public double[] VMaxPu { get; } = new double[count];

    public List<NetworkSource> Sources { get; } = [];

    /// <summary>Sorted by bus, as are <see cref="PowerFlow.FlowLayout.Devices"/>.</summary>
    public List<NetworkDevice> Devices { get; } = [];

    public bool HasShunts { get; set; }

    public bool IsZeroImpedance(int bus) => R[bus] == 0 && X[bus] == 0;

    /// <summary>The paper's v: a real voltage magnitude at a bus, referred and squared.</summary>
    public double ToSquared(int bus, double magnitudePu) => magnitudePu * magnitudePu / (VoltageScale[bus] * VoltageScale[bus]);

    public double ToMagnitudePu(int bus, double squared) => VoltageScale[bus] * Math.Sqrt(squared);
}

internal sealed record NetworkSource(int Bus, Source Description)
{
    public double SquaredVoltage => Description.VPu * Description.VPu;
}

/// <summary>
/// A device's injection in a power flow (P, Q) and the box around its feasible set, per unit. Loads are negative.
/// </summary>
internal sealed record NetworkDevice(string Name, DeviceKind Kind, int Bus, double P, double Q, Device Description)
{
    public double MinP { get; init; } = P;

    public double MaxP { get; init; } = P;

    public double MinQ { get; init; } = Q;

    public double MaxQ { get; init; } = Q;
}

internal enum DeviceKind
{
    Load,
    ControllableLoad,
    Pv,
    Capacitor,
    Generator,
}
