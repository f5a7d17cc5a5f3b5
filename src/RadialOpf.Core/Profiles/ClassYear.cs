using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Profiles;

/// <summary>Gives each load the profile's column for its class, or else for the name of its shape.</summary>
internal static class ClassYear
{
    public static FeederYear Of(Feeder feeder, Profile profile)
    {
        var (groups, series, warnings) = Match(feeder, profile);
        var year = new FeederYear(feeder, profile, profile.AllHours()) { Warnings = warnings };
        if (series.Length == 0)
            return year;
        var kw = new double[series.Length + 1];
        foreach (var (device, group) in feeder.Layout.Devices.Zip(groups).Where(each => each.First.Kind == DeviceKind.Load))
            kw[group + 1] += Math.Abs(device.Kw) + 1e-9;
        double Mean(ProfileHour hour) =>
            (kw[0] * hour.Load + series.Select((values, group) => kw[group + 1] * values[hour.Index]).Sum()) / kw.Sum();

        // The hours' own load becomes the mean, so loads without a class need a group too.
        int[] all =
            [.. feeder.Layout.Devices.Zip(groups, (device, group) => group < 0 && IsLoad(device) ? series.Length : group)];
        return year with
        {
            Hours = [.. year.Hours.Select(hour => hour with { Load = Math.Min(Mean(hour), Profile.LargestMultiplier) })],
            Groups = [.. year.Hours.Select(
                hour => new GroupFactors(all, [.. series.Select(values => values[hour.Index]), hour.Load]))],
        };
    }

    public static bool IsLoad(FlowDevice device) => device.Kind is DeviceKind.Load or DeviceKind.ControllableLoad;

    /// <summary>Each device's place among the columns that are used, or −1.</summary>
    public static (int[] Groups, IReadOnlyList<double>[] Series, string[] Warnings) Match(Feeder feeder, Profile profile)
    {
        static string Bare(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToUpperInvariant();
        FlowLayout layout = feeder.Layout;
        if (profile.Classes.Count == 0)
            return ([.. layout.Devices.Select(_ => -1)], [], [.. profile.Warnings]);
        var columns = profile.Classes.Keys.DistinctBy(Bare).ToDictionary(Bare);
        string? Column(string? name) => name is null ? null : columns.GetValueOrDefault(Bare(name));
        string?[] followed = Array.ConvertAll(layout.Devices, device => device.Kind != DeviceKind.Load ? null
            : Column(device.Class) ?? Column(device.Shape is { } shape ? layout.Shapes[shape].Name : null));
        string[] used = [.. followed.OfType<string>().Distinct()], unused = [.. profile.Classes.Keys.Except(used)];
        FlowDevice[] rest =
            [.. layout.Devices.Where((device, place) => device.Kind == DeviceKind.Load && followed[place] is null)];
        List<string> warnings = [.. profile.Warnings];
        if (unused.Length > 0)
            warnings.Add($"No load has the class or shape of these columns of the profile: {ThreePhaseFeeder.Some(unused)}.");
        if (rest.Length > 0)
        {
            warnings.Add($"{rest.Length:N0} load(s) follow the profile's general load, for want of a column for their class: " +
                $"{ThreePhaseFeeder.Some([.. rest.Select(device => device.Class ?? "none given").Distinct()])}.");
        }
        return ([.. followed.Select(name => Array.IndexOf(used, name))], [.. used.Select(name => profile.Classes[name])],
            [.. warnings]);
    }
}
