using RadialOpf.Core.Connections;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Linear;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Formats.Documents;

namespace RadialOpf.Studies.Analyses.Hosting;

/// <summary>May this much connect at this bus?</summary>
internal sealed record WhatIfRequest
{
    public required string Bus { get; init; }

    public required double Kw { get; init; }

    /// <summary>Whether the project follows the profile's PV, rather than running at full power in every hour.</summary>
    public bool PvShaped { get; init; }

    /// <summary>Such as "B"; by default all that the bus has.</summary>
    public string? Phases { get; init; }

    /// <summary>Whether to say what it would lose by accepting curtailment. The verdict then holds for all 8,760 hours.</summary>
    public bool Flexible { get; init; }

    /// <summary>Whether to try the cheap remedies if it fails.</summary>
    public bool Remedies { get; init; }

    /// <summary>Whether to give the size that each criterion allows alone.</summary>
    public bool Margins { get; init; }

    /// <summary>A project of a queue, whose kind, phases and power factor then hold.</summary>
    internal Project? Project { get; init; }

    /// <summary>The feeder's name in a study, for relays and projects that name one; by default the name in its file.</summary>
    public string? Feeder { get; init; }

    /// <summary>Their list of buses and their choice of tables play no part.</summary>
    public HostingAnalysis Settings { get; init; } = new();

    /// <summary>Reads untrusted JSON. It opens no file.</summary>
    public static WhatIfRequest Parse(string json) =>
        DocumentBinder.Bind<WhatIfRequest>(JsonDocumentReader.Parse(json), "the question");
}

/// <param name="Feeder">Its name.</param>
/// <param name="Bus">As the feeder spells it.</param>
/// <param name="Kw">The size asked about.</param>
/// <param name="Direction">Generation or load.</param>
/// <param name="Allowed">Whether no size up to it violates a criterion in any hour.</param>
/// <param name="Verdict">The same in words, with the conditions under which it holds.</param>
/// <param name="HostingKw">The most that may connect.</param>
/// <param name="Limit">What sets that.</param>
/// <param name="At">Where.</param>
/// <param name="Hour">When.</param>
/// <param name="Screen">Null when there is no power flow to start from, or no linear model.</param>
/// <param name="Flow">The AC flow with the project, in the limiting hour.</param>
/// <param name="NotAssessed">Criteria that lack data.</param>
/// <param name="Warnings">What else to know, violations that are already there included.</param>
/// <param name="Judged">Whose limits counted.</param>
/// <param name="Hours">How many were assessed; 1 for a snapshot.</param>
/// <param name="Profile">Whose hours they are.</param>
/// <param name="Criteria">Those that were assessed.</param>
/// <param name="Secondaries">How the secondaries stand without the project.</param>
/// <param name="HeldDown">If a violation that is already there is the limit: which, and what other settings give.</param>
internal sealed record WhatIfAnswer(
    string Feeder,
    string Bus,
    double Kw,
    HostingDirection Direction,
    bool Allowed,
    string Verdict,
    double HostingKw,
    Limit Limit,
    string? At,
    string? Hour,
    WhatIfScreen? Screen,
    WhatIfFlow Flow,
    string[] NotAssessed,
    string[] Warnings,
    JudgedPart Judged = JudgedPart.All,
    int? Hours = null,
    string? Profile = null,
    Limit[]? Criteria = null,
    SecondaryCount? Secondaries = null,
    string? HeldDown = null)
{
    /// <summary>The second half of the verdict: what it holds under.</summary>
    public string? Conditions { get; init; }

    /// <summary>The projects that count as connected.</summary>
    public IReadOnlyList<Project> Queue { get; init; } = [];

    /// <summary>The most that the feeder's own limits allow; null unless a substation is judged.</summary>
    public double? WithoutSubstationKw { get; init; }

    public SubstationState? Substation { get; init; }

    public FlexibleConnection? Flexible { get; init; }

    public IReadOnlyList<SiteRemedy> Remedies { get; init; } = [];

    public IReadOnlyList<HostingCriterionRow> Margins { get; init; } = [];
}

/// <summary>Linear DistFlow and C1 with the project, and how many of the feeder's parts had to be computed for it.</summary>
internal sealed record WhatIfScreen(
    double LinearVPu, string? TightestBus, bool BelowCeiling, bool C1Holds, string? C1Line, int Parts, int PartsComputed)
{
    /// <summary>
    /// Whether this is multiphase DistFlow about the flow of the limiting hour, or on a feeder with loops that flow's tangent.
    /// Either is an estimate and no bound, and C1 is false because it says nothing of three phases.
    /// </summary>
    public bool ThreePhase { get; init; }

    /// <summary>The lowest voltage by multiphase DistFlow.</summary>
    public double? LowestPu { get; init; }

    public string? LowestBus { get; init; }

    /// <summary>What the estimate says of the voltage limits, given how far it may be off.</summary>
    public Bracket? Bracket { get; init; }

    public static WhatIfScreen Of(ScreenResult result, int parts, int partsComputed) => new(
        result.LinearVPu, result.TightestBus, result.BelowCeiling, result.C1Violation is null, result.C1Violation?.Line, parts,
        partsComputed);
}

internal enum Bracket
{
    Within,

    /// <summary>Too near to a limit to tell.</summary>
    Close,
    Beyond,
}

/// <summary>The figures are null when the flow has no solution, or nothing of their kind is judged.</summary>
internal sealed record WhatIfFlow(
    bool Converged,
    double? VMinPu = null,
    string? VMinAt = null,
    double? VMaxPu = null,
    string? VMaxAt = null,
    double? VoltageChangePu = null,
    string? VoltageChangeAt = null,
    double? LoadingPct = null,
    string? LoadingAt = null,
    double? SourceKw = null);
