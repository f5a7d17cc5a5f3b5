namespace RadialOpf.Core.PowerFlow;

/// <summary>What stops a feeder from taking more.</summary>
public enum Limit
{
    /// <summary>A voltage is above its ceiling.</summary>
    Overvoltage,

    /// <summary>A voltage is below its floor.</summary>
    Undervoltage,

    /// <summary>A voltage steps too far when the project trips.</summary>
    VoltageChange,

    /// <summary>A line or transformer is above its rating.</summary>
    Thermal,

    /// <summary>Power flows towards the source where it must not.</summary>
    ReverseFlow,

    /// <summary>A relay no longer sees enough fault current.</summary>
    Protection,

    /// <summary>The power flow has no solution.</summary>
    Collapse,

    /// <summary>No limit was reached.</summary>
    Unbounded,

    /// <summary>The transformer that several feeders share is above its rating, or its limit on reverse flow.</summary>
    Substation,
}
