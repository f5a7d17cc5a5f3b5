namespace RadialOpf.Core.Faults;

/// <summary>Bolted faults on a feeder, as its relays see them. Buses and branches are places in its layout.</summary>
internal interface IFaultModel
{
    /// <summary>Each kind of fault that the model has at a bus, seen from the source end of a branch.</summary>
    IEnumerable<Fault> At(int bus, int relayBranch);
}

/// <param name="Amps">The relay's current with no added project.</param>
/// <param name="AmpsLostPerKva">
/// For a bus, the most that this falls for each kVA of fault current that a project feeds in there.
/// </param>
internal sealed record Fault(double Amps, Func<int, double> AmpsLostPerKva);
