namespace RadialOpf.Core.Network;

/// <summary>Checks each element's own values. <see cref="Topology"/> checks how they connect.</summary>
internal static class DescriptionValidator
{
    // Far beyond any network, yet small enough that squares and products stay finite.
    private const double Largest = 1e15;

    // Fits to measured loads have shares of both signs, some of them far above 100%.
    private const double MostSharesPct = 50_000;

    public static void Validate(FeederDescription feeder)
    {
        var top = new Checker(null, () => "The feeder");
        top.Require(!string.IsNullOrWhiteSpace(feeder.Name), "name is empty. Give it one, or leave the key out.");
        top.Positive("base_kv", feeder.BaseKv);
        top.Require(feeder.Source is not null || feeder.Sources.Count > 0, "there is no source. Add \"source\": {\"bus\": ...}.");
        top.Require(feeder.Source is null || feeder.Sources.Count == 0, "it has both source and sources. Keep one of them.");
        CheckBuses(feeder.Limits, feeder.Buses);
        feeder.Profile?.Validate();
        HashSet<string> inner = [.. feeder.Buses.Where(bus => bus.Internal == true).Select(bus => bus.Name)];
        foreach (Branch branch in feeder.AllBranches())
            CheckBranch(new Checker(branch, () => Describe(branch)), branch, inner.Overlaps([branch.From, branch.To]));
        foreach (Device device in feeder.AllSources().Concat(feeder.AllDevices()))
            CheckDevice(new Checker(device, () => Describe(device)), device);
    }

    public static void CheckBuses(VoltageLimits limits, IEnumerable<Bus> buses)
    {
        CheckLimits(new Checker(limits, () => "limits"), limits.VMinPu, limits.VMaxPu);
        foreach (Bus bus in buses)
        {
            var check = new Checker(bus, () => $"Bus '{bus.Name}'");
            check.Positive("base_kv", bus.BaseKv);
            check.Finite(("x", bus.X), ("y", bus.Y));
            CheckLimits(check, bus.VMinPu ?? limits.VMinPu, bus.VMaxPu ?? limits.VMaxPu);
        }
    }

    public static IReadOnlyList<Source> AllSources(this FeederDescription feeder) =>
        feeder.Source is null ? feeder.Sources : [feeder.Source];

    public static IEnumerable<Branch> AllBranches(this FeederDescription feeder) =>
        feeder.Lines.Concat<Branch>(feeder.Transformers).Concat(feeder.Switches);

    /// <summary>Everything at a bus but sources.</summary>
    public static IEnumerable<Device> AllDevices(this FeederDescription feeder) =>
        feeder.Loads.Concat<Device>(feeder.ControllableLoads).Concat(feeder.Pv).Concat(feeder.Capacitors)
            .Concat(feeder.Generators).Concat(feeder.Shunts);

    public static string Describe(Branch branch) => $"{branch.GetType().Name} '{branch.Label}'";

    public static string Describe(Device device)
    {
        string kind = device switch
        {
            PvInverter => "PV",
            ControllableLoad => "Controllable load",
            _ => device.GetType().Name,
        };
        return device.Name is null ? $"{kind} at bus '{device.Bus}'" : $"{kind} '{device.Name}' at bus '{device.Bus}'";
    }

    private static void CheckLimits(Checker check, double vMinPu, double vMaxPu)
    {
        check.Positive("v_min_pu", vMinPu);
        check.Positive("v_max_pu", vMaxPu);
        check.Ordered("v_min_pu", vMinPu, "v_max_pu", vMaxPu);
    }

    private static void CheckBranch(Checker check, Branch branch, bool isInternal)
    {
        check.Require(
            !string.IsNullOrWhiteSpace(branch.From) && !string.IsNullOrWhiteSpace(branch.To),
            "a bus name is empty. Name both ends.");
        check.Require(branch.From != branch.To, "it joins a bus to itself, which is a loop. Correct one end.");
        switch (branch)
        {
            case Line line:
                check.NotNegative(("r_ohm", line.ROhm), ("g_us", line.GUs), ("length_km", line.LengthKm));
                check.Finite(("x_ohm", line.XOhm), ("b_us", line.BUs));
                check.Positive("rating_a", line.RatingA);
                break;
            case Switch closed:
                check.Positive("rating_a", closed.RatingA);
                break;
            case Transformer transformer:
                check.Positive("kva", transformer.Kva);
                check.Positive("from_kv", transformer.FromKv);
                check.Positive("to_kv", transformer.ToKv);
                check.Positive("tap", transformer.Tap);
                // One arm of a star equivalent may have a negative resistance, which the other arms outweigh.
                check.NotNegative(
                    ("r_pct", isInternal ? null : transformer.RPct), ("no_load_kw", transformer.NoLoadKw),
                    ("rating_kva", transformer.RatingKva));
                check.Finite(
                    ("r_pct", transformer.RPct), ("x_pct", transformer.XPct), ("shift_deg", transformer.ShiftDeg),
                    ("magnetizing_kvar", transformer.MagnetizingKvar));
                break;
        }
    }

    private static void CheckDevice(Checker check, Device device)
    {
        check.Require(!string.IsNullOrWhiteSpace(device.Bus), "the bus name is empty. Name its bus.");
        switch (device)
        {
            case Source source:
                check.Positive("v_pu", source.VPu);
                check.Require(source.VPu is >= 0.5 and <= 1.5, "v_pu is outside 0.5 to 1.5. Give it per unit, such as 1.02.");
                check.Finite(("angle_deg", source.AngleDeg));
                check.Ordered("min_kw", source.MinKw, "max_kw", source.MaxKw);
                check.Ordered("min_kvar", source.MinKvar, "max_kvar", source.MaxKvar);
                break;
            case Load load:
                check.Finite(("kw", load.Kw), ("kvar", load.Kvar), ("kva", load.Kva));
                check.PowerFactor(load.Pf);
                bool byKva = load is { Kva: not null, Pf: not null, Kw: null, Kvar: null };
                bool byKw =
                    load is { Kva: null, Pf: null } and not { Kw: null, Kvar: null } or { Kva: null, Kw: not null, Kvar: null };
                check.Require(byKva || byKw, "its power is missing or given twice. Give kw and kvar, kw and pf, or kva and pf.");
                var (kwZ, kwI, kvarZ, kvarI) = load.SharesPct;
                check.Require(
                    Math.Abs(kwZ) + Math.Abs(kwI) + Math.Abs(kvarZ) + Math.Abs(kvarI) <= MostSharesPct,
                    "its shares of impedance and current are too large to be real. Give them in percent of its power.");
                break;
            case ControllableLoad load:
                check.NotNegative(("min_kw", load.MinKw));
                check.Ordered("min_kw", load.MinKw, "max_kw", load.MaxKw);
                check.Ordered("min_kw", load.MinKw, "set_kw", load.SetKw);
                check.Ordered("set_kw", load.SetKw, "max_kw", load.MaxKw);
                check.PowerFactor(load.Pf);
                break;
            case Capacitor capacitor:
                check.NotNegative(("kvar", capacitor.Kvar), ("set_kvar", capacitor.SetKvar));
                check.Ordered("set_kvar", capacitor.SetKvar, "kvar", capacitor.Kvar);
                break;
            case PvInverter pv:
                check.NotNegative(("kva", pv.Kva), ("kw", pv.Kw), ("set_kw", pv.SetKw));
                check.Finite(("set_kvar", pv.SetKvar));
                check.Ordered("set_kw", pv.SetKw, "kw", pv.Kw);
                double outputKva = double.Hypot(pv.SetKw ?? Math.Min(pv.Kw ?? pv.Kva, pv.Kva), pv.SetKvar ?? 0);
                check.Require(
                    outputKva <= pv.Kva * (1 + 1e-6), "its set point exceeds the inverter's kva. Lower set_kw or set_kvar.");
                break;
            case Generator generator:
                check.Finite(("kw", generator.Kw), ("kvar", generator.Kvar));
                check.Positive("v_pu", generator.VPu);
                check.Ordered("min_kw", generator.MinKw ?? generator.Kw, "max_kw", generator.MaxKw ?? generator.Kw);
                double? fixedKvar = generator.VPu is null ? generator.Kvar ?? 0 : null;
                check.Ordered("min_kvar", generator.MinKvar ?? fixedKvar, "max_kvar", generator.MaxKvar ?? fixedKvar);
                break;
            case Shunt shunt:
                check.Finite(("kw", shunt.Kw), ("kvar", shunt.Kvar));
                break;
        }
    }

    internal readonly struct Checker(Located? element, Func<string> describe)
    {
        public void Require(bool holds, string problem)
        {
            if (!holds)
                throw Error(problem);
        }

        public void Finite(params ReadOnlySpan<(string Key, double? Value)> values)
        {
            foreach (var (key, value) in values)
            {
                if (value is { } number && !(Math.Abs(number) <= Largest))
                    throw Error($"{key} is {number}. Give a finite number of a realistic size.");
            }
        }

        public void NotNegative(params ReadOnlySpan<(string Key, double? Value)> values)
        {
            Finite(values);
            foreach (var (key, value) in values)
            {
                if (value < 0)
                    throw Error($"{key} is {value}, but cannot be negative. Check its sign.");
            }
        }

        public void Positive(string key, double? value)
        {
            Finite((key, value));
            if (value < 1 / Largest)
                throw Error($"{key} is {value}. Give a value above zero.");
        }

        public void Ordered(string lowKey, double? low, string highKey, double? high)
        {
            Finite((lowKey, low), (highKey, high));
            if (low > high)
                throw Error($"{lowKey} ({low}) is above {highKey} ({high}). Correct one of them.");
        }

        public void PowerFactor(double? pf)
        {
            if (pf is { } value && !(Math.Abs(value) is >= 1e-6 and <= 1))
                throw Error($"pf is {value}. Give a power factor above 0 and up to 1, negative if it leads.");
        }

        private InputException Error(string problem) => new($"{describe()}: {problem}", element?.FileLine);
    }
}
