using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Hosting;

/// <summary>How much generation or load each bus of a feeder can take.</summary>
public static class HostingCapacity
{
    private const int FewestBusesPerThread = 32;

    /// <summary>Raises a project at one bus at a time, in every hour, up to the first violation.</summary>
    /// <param name="feeder">The feeder.</param>
    /// <param name="options">By default generation, in one snapshot at nameplate, under the four usual criteria.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InputException">An option is impossible, or names a bus or branch that the feeder lacks.</exception>
    public static HostingResult Solve(Feeder feeder, HostingOptions? options = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(feeder);
        return Solve(new HostingProblem(feeder, options ?? new HostingOptions()), threads: 1, cancellation);
    }

    /// <summary>The same on several threads, which changes no figure.</summary>
    internal static HostingResult Solve(HostingProblem problem, int threads, CancellationToken cancellation)
    {
        int[] buses = problem.FindBuses();
        int count = Math.Clamp(buses.Length / FewestBusesPerThread, 1, threads);
        if (threads > 1 && problem.Hours.Count > Batch.Lanes)
            Settle(problem, threads, cancellation);

        // Neighbouring buses cost alike, so each thread takes every n-th.
        SearchedBuses[] parts = InParallel(
            count, part => BusSearch.Run(problem, [.. buses.Where((_, place) => place % count == part)], cancellation));
        BusCapacity[] capacities = [.. buses.Select((_, place) => parts[place % count].Buses[place / count])];
        Survey survey = BaseSurvey.Run(problem, buses, cancellation);
        HeldDown? heldDown = Diagnosis.Explain(
            problem.Layout, capacities.Select(bus => (bus.Bus, bus.Level, bus.Minimum.Kw, bus.Minimum.IsAlreadyViolated)),
            survey.Violations,
            () => Diagnosis.TryRemedies(problem, buses, survey, cancellation));
        return new HostingResult(
            capacities, survey.Violations.All(violation => violation.Criterion != Limit.Collapse), survey.Violations,
            problem.NotAssessed, [.. BaseCase.Warnings(problem, parts[0].Method)])
        {
            Judged = problem.Scope.Part,
            Search = parts[0].Method,
            Secondaries = survey.Secondaries,
            HeldDown = heldDown,
        };
    }

    /// <summary>Shares the settling of the controls, which every thread would otherwise do for every hour.</summary>
    private static void Settle(HostingProblem problem, int threads, CancellationToken cancellation)
    {
        if (problem.Feeder.Settled is null || problem.RegulatorsFloat)
            return;
        int[][] batches = [.. HourOrder.Of(problem).Chunk(Batch.Lanes)];
        InParallel(threads, thread =>
        {
            IBatchFlow flow = problem.Feeder.CreateBatchFlow(problem.FlowOptions);
            for (int batch = thread; batch < batches.Length && !cancellation.IsCancellationRequested; batch += threads)
                problem.SolveWithoutProject(flow, Array.ConvertAll(batches[batch], problem.PointAt));
            return flow;
        });
    }

    internal static T[] InParallel<T>(int count, Func<int, T> work)
    {
        Task<T>[] others = [.. Enumerable.Range(1, count - 1).Select(
            part => Task.Factory.StartNew(() => work(part), default, TaskCreationOptions.LongRunning, TaskScheduler.Default))];
        return [work(0), .. others.Select(task => task.GetAwaiter().GetResult())];
    }
}
