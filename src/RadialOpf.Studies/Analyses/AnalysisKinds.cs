namespace RadialOpf.Studies.Analyses;

/// <summary>The one place where an analysis is registered.</summary>
internal static class AnalysisKinds
{
    public static IReadOnlyDictionary<string, Type> All { get; } = new SortedDictionary<string, Type>(StringComparer.Ordinal)
    {
        ["c1-margin"] = typeof(C1Margin.C1MarginAnalysis),
        ["deployment"] = typeof(Deployment.DeploymentAnalysis),
        ["dg-scaling"] = typeof(DgScaling.DgScalingAnalysis),
        ["envelope"] = typeof(Envelope.EnvelopeAnalysis),
        ["hosting"] = typeof(Hosting.HostingAnalysis),
        ["monte-carlo"] = typeof(MonteCarlo.MonteCarloAnalysis),
        ["opf"] = typeof(Opf.OpfAnalysis),
        ["queue"] = typeof(Connections.QueueAnalysis),
        ["time-series"] = typeof(TimeSeries.TimeSeriesAnalysis),
    };
}
