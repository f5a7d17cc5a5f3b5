using System.Runtime.CompilerServices;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;

namespace RadialOpf.Core.Connections;

/// <summary>
/// A feeder with projects written into it as devices, so that every solver counts them. Its buses, nodes and branches keep their
/// places. The last few are kept with the feeder, and with them the taps that have been settled on them.
/// </summary>
internal sealed class QueuedFeeder
{
    private const int MostKept = 3;
    private static readonly ConditionalWeakTable<Feeder, List<QueuedFeeder>> Kept = [];

    private readonly Feeder plain;
    private readonly string? unrated;
    private readonly ConditionalWeakTable<FeederYear, FeederYear> years = [];

    private QueuedFeeder(Feeder plain, AddedDevice[] devices, string? unrated)
    {
        (this.plain, Devices, this.unrated) = (plain, devices, unrated);
        Feeder = devices.Length == 0 ? plain : plain.WithDevices(devices);
        Feeder = unrated is null ? Feeder : Feeder.WithoutRating(unrated);
    }

    public Feeder Feeder { get; }

    public AddedDevice[] Devices { get; }

    /// <param name="feeder">The feeder of the year, if there is one.</param>
    /// <param name="projects">Those that are withdrawn are left out.</param>
    /// <param name="question">What is asked of the feeder, which decides how storage and load count.</param>
    /// <param name="unrated">A branch whose rating is lifted.</param>
    public static QueuedFeeder Of(Feeder feeder, IEnumerable<Project> projects, HostingDirection question, string? unrated = null)
    {
        AddedDevice[] devices = [.. PlacedProject.All(feeder, projects.Where(project => project.Counts))
            .Select((placed, place) => placed.AsDevice($"Queued.{place + 1} ({placed.Project.Name})", question))];
        if (devices.Length == 0 && unrated is null)
            return new QueuedFeeder(feeder, devices, null);
        List<QueuedFeeder> kept = Kept.GetOrCreateValue(feeder);
        lock (kept)
        {
            QueuedFeeder found = kept.Find(each => each.unrated == unrated && each.Devices.SequenceEqual(devices))
                ?? new QueuedFeeder(feeder, devices, unrated);
            kept.Remove(found);
            kept.Add(found);
            kept.RemoveRange(0, Math.Max(0, kept.Count - MostKept));
            return found;
        }
    }

    /// <summary>The feeder's year, in which the projects follow the shared shapes. Its loads stay as they were fitted.</summary>
    public FeederYear? In(FeederYear? year) => year is null || Feeder == plain ? year : years.GetValue(year, Regroup);

    private FeederYear Regroup(FeederYear year)
    {
        if (year.Groups?[year.Hours[0].Index] is not { } first)
            return year with { Feeder = Feeder };
        var byName = plain.Layout.Devices.Zip(first.GroupOfDevice).ToDictionary(each => each.First.Name, each => each.Second);
        int[] groups = Array.ConvertAll(Feeder.Layout.Devices, device => byName.GetValueOrDefault(device.Name, -1));
        return year with
        {
            Feeder = Feeder,
            Groups = Array.ConvertAll(year.Groups, hour => hour is null ? null : hour with { GroupOfDevice = groups }),
        };
    }
}
