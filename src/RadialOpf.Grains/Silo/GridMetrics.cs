using System.Diagnostics.Metrics;

namespace RadialOpf.Grains.Silo;

/// <summary>One silo's instruments. Summed over the silos, they describe the cluster.</summary>
internal sealed class GridMetrics
{
    public const string MeterName = "RadialOpf";

    public GridMetrics(IMeterFactory meters, Workload workload, ComputePool pool)
    {
        Meter meter = meters.Create(MeterName);
        Scenarios = meter.CreateCounter<double>("radialopf.scenarios", "{scenario}", "Scenarios computed.");
        Retries = meter.CreateCounter<long>("radialopf.retries", "{retry}", "Work items that were tried again.");
        FailedJobs = meter.CreateCounter<long>("radialopf.jobs.failed", "{job}", "Jobs that were set aside.");
        meter.CreateObservableCounter("radialopf.units", () => workload.SlicesComputed, "{slice}", "Slices computed.");
        meter.CreateObservableGauge(
            "radialopf.queue.depth", () => workload.Coordinated.Values.Sum(), "{slice}", "Slices still to do.");
        meter.CreateObservableGauge("radialopf.studies.running", () => workload.Coordinated.Count, "{study}", "Running studies.");
        meter.CreateObservableGauge("radialopf.threads.busy", () => pool.BusyThreads, "{thread}", "Threads that are computing.");
        // A series that first appears above zero has no rate.
        Scenarios.Add(0);
        Retries.Add(0);
        FailedJobs.Add(0);
    }

    public Counter<double> Scenarios { get; }

    public Counter<long> Retries { get; }

    public Counter<long> FailedJobs { get; }
}
