namespace RadialOpf.Core.Hosting;

/// <summary>
/// Finds the capacities of one hosting problem. A bus's answer never depends on which other buses are asked for.
/// </summary>
internal interface ICapacitySolver
{
    /// <summary>
    /// Goes through every hour for each tally's bus, and adds what can lower it. Returns the method that it could use.
    /// </summary>
    SearchMethod Run(BusTally[] tallies, CancellationToken cancellation);
}
