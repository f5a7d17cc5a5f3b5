using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Connections;

/// <summary>A project at its place on a feeder.</summary>
/// <param name="Project">The project.</param>
/// <param name="Bus">Its place in the layout.</param>
/// <param name="Phases">Null if it takes all that the bus has.</param>
internal sealed record PlacedProject(Project Project, int Bus, Phases? Phases)
{
    private const int MostErrors = 10;

    /// <exception cref="InputException">It lists the projects that have no place.</exception>
    public static PlacedProject[] All(Feeder feeder, IEnumerable<Project> projects)
    {
        var (placed, errors) = (new List<PlacedProject>(), new List<string>());
        foreach (Project project in projects.TakeWhile(_ => errors.Count < MostErrors))
        {
            try
            {
                placed.Add(Of(feeder, project));
            }
            catch (InputException error)
            {
                errors.Add(error.Message);
            }
        }
        return errors.Count == 0 ? [.. placed] : throw new InputException(string.Join('\n', errors));
    }

    public static PlacedProject Of(Feeder feeder, Project project)
    {
        project.Validate();
        FlowLayout layout = feeder.Layout;
        var (name, phases) = (project.Bus, project.Phases is null ? null : PhaseNames.Parse(project.Phases));

        // OpenDSS writes the phases after the bus, as in 675.2.
        if (layout.PlaceOf(name) < 0 && feeder.IsThreePhase && name.IndexOf('.', StringComparison.Ordinal) is > 0 and var dot
            && PhaseNames.Parse(name[dot..]) is { } nodes)
        {
            (name, phases) = (name[..dot], phases ?? nodes);
        }

        // A program that took the names for numbers writes 3031 as 3031.0.
        if (layout.PlaceOf(name) < 0 && name.Split('.') is [var whole, "0" or "00"] && whole.All(char.IsAsciiDigit))
            name = whole;
        int bus = layout.PlaceOf(name);
        if (bus < 0 || layout.Buses[bus].IsInternal)
        {
            throw project.Error(feeder.UnsuppliedBuses.Contains(name)
                ? $"bus '{name}' is not supplied. Close a switch or add a line to supply it."
                : $"feeder '{feeder.Name}' has no bus '{name}'." +
                    Spelling.Nearest(name, layout.Buses.Where(each => !each.IsInternal).Select(each => each.Name)));
        }
        Phases there = layout.Buses[bus].Phases;

        // A house on both halves of a centre tap is called single-phase.
        if (feeder.IsThreePhase && phases is null && project.Phases is [var count] && count - '0' != there.Letters().Length
            && !(count == '1' && there != PowerFlow.Phases.All && !layout.Buses[bus].IsPrimary))
        {
            throw project.Error($"it has {count} phase(s), and bus '{name}' has {there.Letters()}. Give its phases as letters.");
        }
        if (phases is not { } some || some == there || !feeder.IsThreePhase)
            return there != PowerFlow.Phases.None ? new(project, bus, null) : throw project.Error($"bus '{name}' has no phase.");
        return (some & ~there) != 0
            ? throw project.Error($"it is on phases {some.Letters()}, and bus '{name}' has only {there.Letters()}. Correct one.")
            : !feeder.CanConnect(bus, some)
            ? throw project.Error($"bus '{name}' is ungrounded, so a project there lies between two phases. Name both.")
            : new(project, bus, some);
    }

    /// <summary>
    /// The project as a device, for a question about another. Storage goes the way of the question. A load draws its full power
    /// against another load, but only its share of the feeder's shape where it would make room for generation.
    /// </summary>
    public AddedDevice AsDevice(string name, HostingDirection question)
    {
        bool draws = Project.Kind == ProjectKind.Load || (Project.Kind, question) is (ProjectKind.Storage, HostingDirection.Load);
        DeviceKind kind = Project.Kind == ProjectKind.Pv ? DeviceKind.Pv
            : draws && question == HostingDirection.Generation ? DeviceKind.Load
            : DeviceKind.Generator;
        double kvar = -Project.Kw * NetworkDevices.KvarPerKw(Project.Pf ?? 1);
        return new(name, kind, new AddedProject(Bus, draws ? -Project.Kw : Project.Kw, kvar) { Phases = Phases });
    }
}
