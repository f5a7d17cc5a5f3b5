namespace RadialOpf.Formats.Tables.Gis;

/// <summary>One table of a three-phase feeder, with the names that exports give it and its columns.</summary>
internal sealed class GisKind
{
    private const string PhaseColumn = "phases phase phasing phase_code phase_designation phase_config ph";
    private const string Rating =
        "rating_a rating ampacity amps normamps normal_amps rated_a current_rating rated_current max_i_a";
    private const string Connection = "connection conn connection_type winding_connection vector_group configuration config";
    private const string PowerFactor = "pf power_factor cos_phi";

    private static readonly string[] Identity = ["name", "id", "facility_id asset_id equipment_id device_id"];
    private static readonly string[] State =
        ["status state normal_status normal_state normal_position", "in_service enabled active"];

    private static readonly string[] Ends =
    [
        .. Identity, .. State, PhaseColumn, "open is_open normally_open normal_open",
        "from from_bus from_node from_node_id from_bus_id from_id bus1 node1 start_node f_node upstream_node source_node " +
            "parent_node primary_bus primary_node hv_bus",
        "to to_bus to_node to_node_id to_bus_id to_id bus2 node2 end_node t_node downstream_node load_node secondary_bus " +
            "secondary_node lv_bus",
    ];

    private static readonly string[] Site =
    [
        .. Identity, .. State, PhaseColumn, Connection, "bus node bus_name bus_id node_id node_name bus1",
        "section section_id line line_id",
    ];

    private static readonly string[] PerLength =
    [
        "r1_ohm_per_km r_ohm_per_km resistance_ohm_per_km", "x1_ohm_per_km x_ohm_per_km reactance_ohm_per_km",
        "r0_ohm_per_km", "x0_ohm_per_km", "b1_us_per_km b_us_per_km", "b0_us_per_km", "c1_nf_per_km c_nf_per_km", "c0_nf_per_km",
        Table.LengthUnit + " length_units unit units uom length_uom per", Rating,
    ];

    private static readonly string[] Coordinates =
    [
        "x x_coord coord_x point_x easting x_m x_ft", "y y_coord coord_y point_y northing y_m y_ft", "lat latitude",
        "lon longitude long lng",
    ];

    private readonly Lazy<ColumnSet> columns;

    private GisKind(string names, string element, string[] required, string[] text, string[] numbers)
    {
        (Names, Element, Required) = (names.Split(' '), element, required);
        TextKeys = [.. text.Select(column => column.Split(' ')[0]), Table.LengthUnit];
        columns = new(() => new ColumnSet([.. text, .. numbers], withUnits: true) { HashHidesKeys = true });
    }

    public static GisKind Sources { get; } = new("sources source substation", "Source", ["bus", "base_kv"],
        [.. Identity, "bus node bus_name bus_id node_id node_name source_node head_node"],
        [
            "base_kv kv nominal_kv voltage_kv nominal_voltage_kv", "v_pu pu voltage_pu", "angle_deg", "v_min_pu", "v_max_pu",
            "frequency_hz", "r1_ohm r_ohm", "x1_ohm x_ohm", "r0_ohm", "x0_ohm",
            "fault_mva sc_mva sc3_mva mvasc3 short_circuit_mva",
            "ground_fault_mva sc1_mva mvasc1", "fault_a isc3_a isc3", "ground_fault_a isc1_a isc1", "xr_ratio xr x/r",
            "peak_kw measured_kw demand_kw peak_load_kw", "peak_kvar measured_kvar demand_kvar",
            "peak_kva measured_kva demand_kva",
            "peak_amps measured_amps peak_current_amps", "peak_pf " + PowerFactor, "peak_pv_pu",
            .. ByPhase("peak_kw"), .. ByPhase("peak_kvar"), .. ByPhase("peak_amps", "amps"),
        ]);

    public static GisKind Buses { get; } = new("buses bus nodes node coordinates bus_coords", "Bus", [],
        ["bus node bus_name bus_id node_id node_name", .. Identity, PhaseColumn],
        ["base_kv kv nominal_kv", "v_min_pu", "v_max_pu", .. Position("")]);

    public static GisKind Sections { get; } = new(
        "sections section lines line line_sections spans segments", "Line", ["from", "to"],
        [
            .. Ends, "section_id section line_id segment_id span_id",
            "conductor conductor_code conductor_id conductor_type conductor_name phase_conductor code line_code " +
                "wire wire_type cable",
            "neutral neutral_conductor neutral_code neutral_wire", "spacing spacing_id geometry_id",
        ],
        [
            "length_km len_km section_length_km line_length_km measured_length_km", "shape_length_km shape_leng_km",
            "r1_ohm r_ohm", "x1_ohm x_ohm", "r0_ohm", "x0_ohm", "b1_us b_us", "b0_us", .. PerLength,
            .. Position("from_"), .. Position("to_"),
        ]);

    public static GisKind Conductors { get; } = new(
        "conductors conductor line_codes line_types conductor_types wires cables", "Conductor", [],
        ["code conductor conductor_code conductor_id conductor_type conductor_name line_code wire cable", .. Identity,
            PhaseColumn],
        [
            .. PerLength, "gmr_m", "diameter_m diam_m outside_diameter_m",
            .. new[] { "aa", "ab ba", "ac ca", "bb", "bc cb", "cc" }.SelectMany(_ => new[] { "r{0}_ohm", "x{0}_ohm", "b{0}_us" },
                (pairs, form) => string.Join(' ', pairs.Split(' ').Select(pair => form.Replace("{0}", pair) + "_per_km"))),
        ]);

    public static GisKind Spacings { get; } = new("spacings spacing", "Spacing", [], ["code spacing spacing_id", .. Identity],
        [.. "abcn".SelectMany(wire => new[] { $"{wire}_x_m x{wire}_m", $"{wire}_height_m h{wire}_m y{wire}_m {wire}_y_m" })]);

    public static GisKind Switches { get; } = new(
        "switches switch fuses reclosers breakers sectionalizers", "Switch", ["from", "to"], [.. Ends, "switch_id"], [Rating]);

    public static GisKind Transformers { get; } = new(
        "transformers transformer xfmrs", "Transformer", ["from", "to", "kva", "to_kv"],
        [.. Ends, "transformer_id", Connection],
        [
            "kva rated_kva size_kva nameplate_kva", "rating_kva",
            "from_kv primary_kv kv1 hv_kv high_kv kv_primary primary_voltage_kv",
            "to_kv secondary_kv kv2 lv_kv low_kv kv_secondary secondary_voltage_kv", "r_pct pct_r", "x_pct pct_x xhl",
            "z_pct pct_z impedance_pct uk_pct vk_pct", "xr_ratio xr x/r", "tap", "no_load_kw no_load_loss_kw", "magnetizing_kvar",
        ]);

    public static GisKind Regulators { get; } = new("regulators regulator voltage_regulators", "Regulator", ["from", "to"],
        [.. Ends, "regulator_id", Connection, "ganged", "reverse reverse_mode"],
        [
            "set_v vreg v_set setpoint_v setpoint set_voltage band_center_v band_center target_v",
            "set_pu v_pu vreg_pu setpoint_pu",
            "band_v band bandwidth_v bandwidth", "pt_ratio pt", "ct_amps ct_primary_amps ct_primary ctprim ct_rating",
            "r_v ldc_r_v ldc_r r_setting", "x_v ldc_x_v ldc_x x_setting", "tap_step tap_position tap_pos", "range_pct",
            "steps num_taps", "delay_s delay time_delay_s", Rating, "rating_kva",
        ]);

    public static GisKind Capacitors { get; } = new("capacitors capacitor caps capacitor_banks", "Capacitor", [],
        [.. Site, "capacitor_id", "control control_type control_mode"],
        [
            "kvar rated_kvar total_kvar size_kvar", "kvar_per_phase", .. ByPhase("kvar"), "kv rated_kv", "on on_setting",
            "off off_setting",
        ]);

    public static GisKind Loads { get; } = new("loads load spot_loads customers", "Load", [],
        [.. Site, "load_id customer_id", "model load_model", "class customer_class load_class rate_class customer_type"],
        [
            "kw p_kw load_kw demand_kw peak_kw total_kw", "kvar q_kvar load_kvar demand_kvar peak_kvar total_kvar",
            "kva demand_kva",
            PowerFactor, "connected_kva kva_connected conn_kva ckva xfkva transformer_kva xfmr_kva installed_kva",
            .. ByPhase("kw", "p_kw"), .. ByPhase("kvar", "q_kvar"), .. ByPhase("kva"), .. ByPhase("connected_kva", "ckva"),
        ]);

    public static GisKind Pv { get; } = new("pv pvs solar pv_systems", "PV", [], [.. Site, "pv_id"],
        ["kva inverter_kva rated_kva ac_kw kw_ac", "kw rated_kw size_kw capacity_kw dc_kw kw_dc pmpp", "set_kw", "set_kvar kvar",
            PowerFactor]);

    public static GisKind Generators { get; } = new("generators generator", "Generator", ["kw"], [.. Site, "generator_id"],
        ["kw p_kw", "kvar q_kvar", "kva rated_kva", PowerFactor]);

    public static GisKind Storage { get; } = new("storage batteries battery", "Storage", ["kw", "kwh"], Site,
        ["kw rated_kw", "kwh rated_kwh capacity_kwh", "kva rated_kva", "set_kw", "soc_pct"]);

    public static GisKind[] All { get; } =
    [
        Sources, Buses, Sections, Conductors, Spacings, Switches, Transformers, Regulators, Capacitors, Loads, Pv, Generators,
        Storage,
    ];

    /// <summary>What the file or sheet may be called; the first is the documented name.</summary>
    public string[] Names { get; }

    /// <summary>What its elements' names start with.</summary>
    public string Element { get; }

    public string[] Required { get; }

    public HashSet<string> TextKeys { get; }

    public ColumnSet Columns => columns.Value;

    public static GisKind? Named(string name)
    {
        string normal = ColumnSet.Normalize(name);
        return Array.Find(All, kind => kind.Names.Any(known => ColumnSet.Normalize(known) == normal));
    }

    // Keys end in their unit, so a phase's letter comes first in them. Exports mostly put it last.
    private static IEnumerable<string> ByPhase(params string[] spellings) => "abc".Select(phase => string.Join(' ',
        spellings.SelectMany(key => new[]
        {
            $"{phase}_{key}", $"{key}_{phase}", $"phase_{phase}_{key}", $"{key}_phase_{phase}", $"{key}_{phase - 'a' + 1}",
            key.Insert(key.LastIndexOf('_') + 1, $"{phase}_"),
        })));

    private static IEnumerable<string> Position(string end) =>
        Coordinates.Select(column => end + column.Replace(" ", " " + end, StringComparison.Ordinal));
}
