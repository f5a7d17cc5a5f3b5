using System.Collections.Immutable;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>An object that is part of the circuit, so it can be disabled, and its conductors opened.</summary>
internal abstract class DssElement : DssObject
{
    /// <summary>The properties that follow a line's, a transformer's, a capacitor's and a reactor's own.</summary>
    protected const string DeliveryProperties = " normamps emergamps faultrate pctperm repair basefreq enabled like";

    protected const string ConversionProperties = " spectrum basefreq enabled like";
    protected const string ControlProperties = " basefreq enabled like";

    private ImmutableDictionary<int, DssTerminal> terminals = ImmutableDictionary<int, DssTerminal>.Empty;

    public bool Enabled { get; set; } = true;

    public ImmutableHashSet<(int Terminal, int Conductor)> OpenConductors { get; set; } = [];

    /// <summary>Whether this is a control that a <c>Solve</c> would let move something.</summary>
    public virtual bool Acts => false;

    /// <summary>Controls are described after what they act on.</summary>
    public virtual bool IsControl => false;

    public virtual bool IsDescribed => Enabled;

    public int Phases { get; protected set; } = 3;

    public virtual int TerminalCount => 1;

    /// <summary>Gives orders to other elements, before any is described.</summary>
    public virtual void Prepare(DssAssembly feeder)
    {
    }

    /// <summary>Adds this element to the feeder.</summary>
    public abstract void Describe(DssAssembly feeder);

    public sealed override void Set(string property, DssValue value, DssCircuit circuit)
    {
        if (property == "enabled")
            Enabled = value.Flag();
        else
            SetOwn(property, value, circuit);
    }

    /// <summary>Opens or closes one conductor of a terminal, or with conductor 0 all its phases. Both count from 1.</summary>
    public void Switch(int terminal, int conductor, bool open)
    {
        var conductors = (conductor == 0 ? Enumerable.Range(0, Phases) : [conductor - 1]).Select(k => (terminal - 1, k));
        OpenConductors = open ? OpenConductors.Union(conductors) : OpenConductors.Except(conductors);
    }

    public override DssObject CopyAs(DssObject target)
    {
        var (copy, replaced) = ((DssElement)base.CopyAs(target), (DssElement)target);
        (copy.terminals, copy.OpenConductors, copy.Enabled) = (replaced.terminals, replaced.OpenConductors, true);
        return copy;
    }

    /// <summary>This element as a line of unit length between its two terminals.</summary>
    protected ThreePhaseLine AsLine(DssAssembly feeder, LineConstants constants, double? ratingA) => new()
    {
        Name = FullName,
        From = feeder.Bus(Terminal(0).Bus),
        FromNodes = Nodes(0, Phases),
        To = feeder.Bus(Terminal(1).Bus),
        ToNodes = Nodes(1, Phases),
        Code = feeder.CodeOf(constants),
        RatingA = ratingA > 0 ? ratingA : null,
    };

    protected abstract void SetOwn(string property, DssValue value, DssCircuit circuit);

    protected void Connect(int terminal, DssValue bus) => terminals = terminals.SetItem(terminal, DssTerminal.Parse(bus));

    protected bool IsConnected(int terminal) => terminals.ContainsKey(terminal);

    protected DssTerminal Terminal(int terminal) =>
        terminals.GetValueOrDefault(terminal) ?? throw DssValue.Error($"terminal {terminal + 1} has no bus");

    /// <summary>The nodes of a terminal. An open conductor has a negative number, which joins it to nothing.</summary>
    protected int[] Nodes(int terminal, int conductors)
    {
        int[] nodes = Terminal(terminal).Nodes(Phases, conductors);
        foreach ((int openTerminal, int conductor) in OpenConductors)
        {
            if (openTerminal == terminal && conductor < conductors)
                nodes[conductor] = -(conductor + 1);
        }

        return nodes;
    }

    /// <summary>The nodes that a source's current returns by, or null if they are all ground.</summary>
    protected int[]? ReturnNodes()
    {
        if (!IsConnected(1) || Nodes(1, Phases).All(node => node == 0))
            return null;
        return Terminal(1).Bus.Equals(Terminal(0).Bus, StringComparison.OrdinalIgnoreCase)
            ? Nodes(1, Phases)
            : throw NotModelled("a source between two buses", "put both of its terminals on one bus");
    }

    /// <summary>The pair of nodes that each phase of a wye or delta device lies across.</summary>
    protected int[][] Legs(bool delta)
    {
        int[] nodes = Nodes(0, delta && Phases > 2 ? Phases : Phases + 1);
        return [.. Enumerable.Range(0, Phases)
            .Select(k => new[] { nodes[k], delta ? nodes[(k + 1) % nodes.Length] : nodes[^1] })];
    }

    /// <summary>A rating is line to line, except that of a single-phase device, which is the voltage across it.</summary>
    protected double KvAcrossLeg(double ratedKv, bool delta) => !delta && Phases is 2 or 3 ? ratedKv / Math.Sqrt(3) : ratedKv;

    protected static double KvarAt(double kw, double powerFactor) =>
        kw * Math.Sqrt(1 / (powerFactor * powerFactor) - 1) * Math.Sign(powerFactor);
}
