using RadialOpf.Core.Hosting;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Studies.Analyses.Hosting;

/// <summary>
/// The settings of analyses that add projects and judge them by the hosting criteria. See <see cref="HostingOptions"/>.
/// </summary>
internal abstract record CriteriaAnalysis : Analysis
{
    /// <summary>What a slice should cost, by the rough measurements below.</summary>
    public const double SecondsPerSlice = 0.6;

    private static readonly HostingOptions Defaults = new();

    public IReadOnlyList<Limit>? Criteria { get; init; }

    public JudgedPart Judge { get; init; }

    public BusLevel? Level { get; init; }

    public double VMinPu { get; init; } = Defaults.VMinPu;

    public double VMaxPu { get; init; } = Defaults.VMaxPu;

    public double MaxVoltageChangePu { get; init; } = Defaults.MaxVoltageChangePu;

    public double AllowedWorseningPu { get; init; }

    public double? LoadScale { get; init; }

    public double PvScale { get; init; } = 1;

    public double CapScale { get; init; } = 1;

    public RegulatorMode Regulators { get; init; }

    public double PowerFactor { get; init; } = 1;

    public ReactiveFlow Reactive { get; init; }

    public IReadOnlyList<string> ReverseFlowAt { get; init; } = [];

    protected HostingOptions CriteriaOptions(double defaultLoadScale) => new()
    {
        Criteria = Criteria,
        Judge = Judge,
        Level = Level,
        VMinPu = VMinPu,
        VMaxPu = VMaxPu,
        MaxVoltageChangePu = MaxVoltageChangePu,
        AllowedWorseningPu = AllowedWorseningPu,
        Scales = new Scales { Load = LoadScale ?? defaultLoadScale, Pv = PvScale, Capacitor = CapScale },
        Regulators = Regulators,
        PowerFactor = PowerFactor,
        Reactive = Reactive,
        ReverseFlowAt = ReverseFlowAt,
    };

    /// <summary>What it takes to solve and judge one full power flow.</summary>
    public double SecondsPerTrial(FeederFacts feeder) =>
        (feeder.Nodes + 30) * (!feeder.ThreePhase ? 15e-9 : Regulators == RegulatorMode.Float ? 200e-9 : 60e-9);
}
