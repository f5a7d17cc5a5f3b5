using RadialOpf.Core.Network;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.TimeSeries;

/// <summary>
/// Makes each load, generator and PV system follow its own shape. The solver has one multiplier for a device, so a device whose
/// kvar does not follow its kW is split in two. Devices that move alike share a group.
/// </summary>
internal sealed class OwnDrive
{
    private readonly ThreePhaseDescription? description;
    private readonly ShapeSet set;
    private readonly Dictionary<object, int> groupOfKey = [];
    private readonly Dictionary<string, int> groupOfName = new(StringComparer.Ordinal);
    private readonly List<Func<double, double>> factors = [];
    private readonly HashSet<LoadShape> followed = [];
    private readonly Dictionary<(LoadShape Shape, double LeadHours), double> panelKw = [];
    private bool hasChanged;

    private OwnDrive(Feeder feeder, ShapeSet set)
    {
        (description, this.set) = ((feeder as ThreePhaseFeeder)?.Description, set);
        ThreePhaseDescription? driven = description is null ? null : description with
        {
            Loads = [.. description.Loads.SelectMany(Follow)],
            Generators = [.. description.Generators.SelectMany(Follow)],
            Pv = [.. description.Pv.SelectMany(FollowSun)],
        };
        feeder = hasChanged ? new ThreePhaseFeeder(driven!) : feeder;
        var suns =
            panelKw.Select(each => (each.Key.Shape, each.Key.LeadHours, Share: each.Value / panelKw.Values.Sum())).ToArray();
        Drive = new Drive(
            feeder, [.. feeder.Layout.Devices.Select(device => groupOfName.GetValueOrDefault(device.Name, -1))], [.. factors],
            suns.Length == 0 ? null : hour => suns.Sum(sun => sun.Share * sun.Shape.At(sun.Shape.Kw, hour + sun.LeadHours)));
    }

    public Drive Drive { get; }

    public LoadShape[] Followed => [.. followed];

    /// <summary>A warning of what the script has vary that is not modelled, if there is any.</summary>
    public string[] Unfollowed => description?.TimeSeries?.Unfollowed is [_, ..] settings
        ? [$"These settings act through time in OpenDSS, and are not modelled: {ThreePhaseFeeder.Some(settings)}. " +
            "Each stays as in a snapshot."]
        : [];

    public static OwnDrive Of(Feeder feeder, ShapeSet set) => new(feeder, set);

    /// <summary>Null if there is no such shape.</summary>
    /// <exception cref="InputException">There is one, but its points were not kept.</exception>
    public static LoadShape? ShapeOf(ThreePhaseDescription feeder, ThreePhaseDevice device, ShapeChoice? choice, ShapeSet set) =>
        (choice?.In(set) is { } place ? feeder.Shapes[place] : null) switch
        {
            { Lacking: { } why } shape => throw new InputException($"{device.Name} follows the shape '{shape.Name}', but {why}."),
            var shape => shape,
        };

    /// <summary>A warning of the devices of a kind that have no shape, if there are any.</summary>
    public string[] Unshaped(DeviceKind kind, string whatTheyDo)
    {
        var devices = Drive.Feeder.Layout.Devices.Zip(Drive.GroupOfDevice).Where(each => each.First.Kind == kind).ToArray();
        var without = Array.FindAll(devices, each => each.Second < 0 && each.First.Kw != 0);
        return without.Length == 0 ? [] :
        [
            $"{without.Length:N0} {(kind == DeviceKind.Pv ? "PV system" : "load")}(s), with " +
            $"{without.Sum(each => each.First.Kw) / devices.Sum(each => each.First.Kw):P0} of the power, have no " +
            $"{Spelling.Word(set)} shape, and {whatTheyDo}: " +
            $"{ThreePhaseFeeder.Some([.. without.Select(each => each.First.Name)])}.",
        ];
    }

    private double LeadHours(ThreePhaseDevice device) => set == ShapeSet.Duty ? device.DutyLeadHours ?? 0 : 0;

    private ThreePhaseDevice[] Follow(ThreePhaseDevice device)
    {
        if (device.Fixed || ShapeOf(description!, device, device.Shapes, set) is not { } shape)
            return [device];
        followed.Add(shape);
        double lead = LeadHours(device);
        bool hasOwnKvar = shape.Kvar is { Length: > 0 } && device is { Machine: null, Holds: null, Inverter: null };
        ThreePhaseDevice sized = shape.BaseKw is not { } kw ? device
            : device with { Kw = kw, Kvar = shape.BaseKvar ?? (device.Kw == 0 ? 0 : device.Kvar * (kw / device.Kw)) };
        ThreePhaseDevice[] parts = hasOwnKvar ? sized.WithKvarApart() : [sized];
        hasChanged |= parts[0] != device;
        foreach (var (part, points) in parts.Zip([shape.Kw, shape.Kvar!]))
            Join(part, (points, lead), hour => shape.At(points, hour + lead));
        return parts;
    }

    private ThreePhaseDevice[] FollowSun(ThreePhaseDevice device)
    {
        if (ShapeOf(description!, device, device.Shapes, set) is not { } shape)
            return [device];
        double lead = LeadHours(device);
        panelKw[(shape, lead)] = panelKw.GetValueOrDefault((shape, lead)) + Math.Abs(device.Panels?.Kw ?? device.Kw) + 1e-9;
        if (device is not { Panels: { } panels, Converter: { } converter, Kva: { } kva })
            return Follow(device);
        followed.Add(shape);
        hasChanged = true;
        var plant =
            new PvPlant(device, shape, ShapeOf(description!, device, panels.Temperatures, set), lead, description!.Curves);
        if (device.Inverter is { } inverter)
        {
            // Its curves act on what is available, which the multiplier gives as a share of the most that there can be.
            double mostKw = Math.Max(panels.MostKw, 1e-9);
            Join(device, (plant.Likeness, "available"), hour => plant.AvailableKw(hour) / mostKw);
            return [device with { Kw = mostKw, Kvar = 0, Inverter = converter.Steering(inverter, mostKw) }];
        }
        ThreePhaseDevice[] parts = (device with { Kw = kva, Kvar = kva }).WithKvarApart()[..(converter.GivesKvar ? 2 : 1)];
        Join(parts[0], (plant.Likeness, "kw"), hour => converter.Output(plant.AvailableKw(hour), kva).Real / kva);
        if (converter.GivesKvar)
            Join(parts[1], (plant.Likeness, "kvar"), hour => converter.Output(plant.AvailableKw(hour), kva).Imaginary / kva);
        return parts;
    }

    private void Join(ThreePhaseDevice device, object key, Func<double, double> factor)
    {
        if (groupOfKey.TryAdd(key, factors.Count))
            factors.Add(factor);
        groupOfName[device.Name] = groupOfKey[key];
    }
}
