namespace RadialOpf.Formats.Cim;

internal enum CimKind
{
    Unknown,
    Source,
    Line,
    Switch,
    Transformer,
    Load,
    Capacitor,
    Inverter,
    Machine,

    /// <summary>It marks a node, and carries nothing.</summary>
    Busbar,
}

/// <summary>What each class of equipment is, and which associations a model cannot do without.</summary>
internal static class CimClasses
{
    private static readonly Dictionary<string, CimKind> Kinds = new (CimKind Kind, string Classes)[]
    {
        (CimKind.Source, "EnergySource"),
        (CimKind.Line, "ACLineSegment SeriesCompensator"),
        (CimKind.Switch, "Switch ProtectedSwitch Breaker Recloser LoadBreakSwitch Fuse Sectionaliser Disconnector Jumper"),
        (CimKind.Switch, "DisconnectingCircuitBreaker GroundDisconnector"),
        (CimKind.Transformer, "PowerTransformer"),
        (CimKind.Load, "EnergyConsumer ConformLoad NonConformLoad StationSupply"),
        (CimKind.Capacitor, "LinearShuntCompensator"),
        (CimKind.Inverter, "PowerElectronicsConnection"),
        (CimKind.Machine, "SynchronousMachine AsynchronousMachine"),
        (CimKind.Busbar, "BusbarSection Junction Connector"),
    }.SelectMany(row => row.Classes.Split(' '), (row, name) => (name, row.Kind)).ToDictionary(StringComparer.OrdinalIgnoreCase);

    private static readonly HashSet<string> Needed = new(
        """
        ConductingEquipment ConnectivityNode Terminal BaseVoltage PerLengthImpedance PhaseImpedance WireSpacingInfo WireInfo
        WireAssembly ACLineSegment Switch EnergyConsumer LoadResponse ShuntCompensator RegulatingControl RegulatingCondEq
        PowerTransformer TransformerTank TransformerTankInfo TransformerEnd RatioTapChanger PhaseTapChanger TapChangerControl
        RatioTapChangerTable CoreAdmittance StarImpedance FromTransformerEnd ToTransformerEnd EnergisedEnd GroundedEnds
        PowerElectronicsUnit PowerElectronicsConnection SynchronousMachine OperationalLimitSet AssetDatasheet TapChanger
        """.Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries),
        StringComparer.OrdinalIgnoreCase);

    public static CimKind KindOf(CimObject item) => Kinds.GetValueOrDefault(item.Class);

    /// <summary>Whether an association ties the documents of a model together.</summary>
    public static bool IsNeeded(string association) => Needed.Contains(association) || association is "Location";

    /// <summary>The associations of an object that matter to a power flow or a limit, and lead nowhere.</summary>
    public static IEnumerable<string> Missing(CimObject item) =>
        item.References.Where(each => !each.Target.IsDefined && Needed.Contains(each.Name)).Select(each => each.Name);

    /// <summary>The object, which refers to nothing that is missing.</summary>
    public static CimObject Whole(this CimObject item) => Missing(item).FirstOrDefault() is { } association
        ? throw item.Fault($"its {association} is in none of the documents. Give the folder or zip that holds them all.")
        : item;

    /// <summary>Refuses an object that is associated with one of these classes.</summary>
    public static void RefuseWith(this CimObject item, string remedy, params ReadOnlySpan<string> classNames)
    {
        if (item.One(classNames) is { } other)
            throw item.Fault($"its {other.Class} is not modelled. {remedy}");
    }
}
