using RadialOpf.Core;

namespace RadialOpf.Formats.Cyme;

/// <summary>A feeder, substation or other network, as the export groups its sections.</summary>
internal sealed class CymeNetwork(string kind, string name, string? head)
{
    public string Name => name;

    public string? Head => head;

    public bool IsFeeder => kind == "FEEDER";

    public bool IsSubstation => kind == "SUBSTATION";

    /// <summary>Whether it is of a kind that supplies feeders.</summary>
    public bool Supplies => IsSubstation || kind.Contains("TRANSMISSION", StringComparison.Ordinal);

    public List<CymeSection> Sections { get; } = [];
}

internal enum DeviceRole
{
    Line,
    Switch,
    Transformer,
    Regulator,
    Reactance,
    Load,
    Customer,
    Capacitor,
    Reactor,
    Generator,
    Unknown,
}

/// <summary>What lies between two nodes: a line or none, and any devices at its ends and its middle.</summary>
internal sealed class CymeSection(CymeRow row, string from, string to, CymeNetwork network)
{
    private bool? isOpen;

    public CymeRow Row => row;

    public string Id { get; } = row.Id;

    public string From => from;

    public string To => to;

    public CymeNetwork Network => network;

    public List<(CymeRow Row, DeviceRole Role)> Devices { get; } = [];

    /// <summary>Another section with the same name, which leaves it unknown whose the devices are.</summary>
    public CymeSection? Namesake { get; set; }

    /// <summary>Whether it only stands for the way from a three-winding transformer's primary to its third node.</summary>
    public bool IsTertiary => row.Table == CymeThreeWinding.Table;

    public int[] Phases => row.Phases("Phase") is [_, ..] phases ? phases : throw row.Error("it has no phases. Enter some.");

    /// <summary>Whether no phase runs through it.</summary>
    public bool IsOpen => isOpen ??= !IsTertiary && FindIsOpen();

    /// <summary>What the rows of a table are, or null if they are no devices of a section.</summary>
    public static DeviceRole? RoleOf(CymeRow sample) => sample.Table switch
    {
        "OVERHEADLINESETTING" or "OVERHEADLINEUNBALANCEDSETTING" or "OVERHEADBYPHASESETTING" or "UNDERGROUNDLINESETTING"
            or "LINECONFIGURATION" => DeviceRole.Line,
        "SWITCHSETTING" or "BREAKERSETTING" or "FUSESETTING" or "RECLOSERSETTING" or "SECTIONALIZERSETTING" or "LVCBSETTING"
            or "NETWORKPROTECTORSETTING" or "MISCELLANEOUSSETTING" => DeviceRole.Switch,
        "TRANSFORMERSETTING" or "TRANSFORMERBYPHASESETTING" or "AUTOTRANSFORMERSETTING"
            or CymeThreeWinding.Table => DeviceRole.Transformer,
        "REGULATORSETTING" => DeviceRole.Regulator,
        "SERIEREACTORSETTING" or "SERIECAPACITORSETTING" => DeviceRole.Reactance,
        "LOADS" => DeviceRole.Load,
        "CUSTOMERLOADS" => DeviceRole.Customer,
        "SHUNTCAPACITORSETTING" => DeviceRole.Capacitor,
        "SHUNTREACTORSETTING" => DeviceRole.Reactor,
        "PHOTOVOLTAICSETTING" or "ELECTRONICCONVERTERGENERATORSETTING" or "SYNCHRONOUSGENERATORSETTING" or "BESSSETTING"
            or "INDUCTIONGENERATORSETTING" or "WECSSETTING" or "MICROTURBINESETTING" or "SOFCSETTING" => DeviceRole.Generator,
        "SECTION" or "METERDEMANDSETTING" => null,
        var table => sample.Has("SectionID")
            && (table.EndsWith("SETTING", StringComparison.Ordinal) || sample.Has("EqID") || sample.Has("EquipmentID")
                || sample.Has("Length") || sample.Has("Location") || sample.Has("Value1"))
            ? DeviceRole.Unknown
            : null,
    };

    public static bool IsDisconnected(CymeRow device) => Status(device) == 1;

    public static bool IsBypassed(CymeRow device) => Status(device) == 2;

    /// <summary>The phases that pass through a series device.</summary>
    public int[] ClosedPhases(CymeRow device, DeviceRole role)
    {
        if (IsDisconnected(device))
            return [];
        if (role != DeviceRole.Switch || IsBypassed(device) || device.Table == "MISCELLANEOUSSETTING")
            return Phases;
        return device.Phases("ClosedPhase") is { } closed
            ? [.. Phases.Intersect(closed)]
            : throw device.Error("it has no ClosedPhase, so it may be open or closed. Enter its closed phases, or NONE.");
    }

    public string Other(string node) => node == from ? to : from;

    private static int Status(CymeRow device) => device.Code("ConnectionStatus") switch
    {
        "" or "0" or "CONNECTED" => 0,
        "1" or "DISCONNECTED" => 1,
        "2" or "BYPASSED" => 2,
        _ => throw device.Error("its ConnectionStatus is none of 0 (connected), 1 (disconnected) and 2 (bypassed). Correct it."),
    };

    private bool FindIsOpen()
    {
        try
        {
            return !Devices.Where(device => device.Role <= DeviceRole.Reactance)
                .Aggregate(Phases.AsEnumerable(), (all, device) => [.. all.Intersect(ClosedPhases(device.Row, device.Role))])
                .Any();
        }
        catch (InputException)
        {
            // The feeder that reaches it reports the fault.
            return false;
        }
    }
}
