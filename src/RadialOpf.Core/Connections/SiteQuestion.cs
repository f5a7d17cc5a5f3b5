using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Connections;

/// <summary>One project at its bus, in one direction, under some hosting options.</summary>
/// <param name="Feeder">The user's feeder.</param>
/// <param name="Options">They name the bus, and hold the projects ahead. PV-shaped means that this one follows the sun.</param>
/// <param name="Kw">Its size.</param>
internal sealed record SiteQuestion(Feeder Feeder, HostingOptions Options, double Kw)
{
    private const double FarthestReachPu = 0.25;

    public int Bus => Feeder.Layout.PlaceOf(Options.Buses![0]);

    /// <summary>A project's own power factor takes the place of the options' and of their volt-var curve.</summary>
    public static SiteQuestion Of(Feeder feeder, HostingOptions options, Project project, HostingDirection direction)
    {
        var placed = PlacedProject.Of(feeder, project);
        return new(feeder, options with
        {
            Direction = direction,
            Buses = [feeder.Layout.Buses[placed.Bus].Name],
            ProjectPhases = placed.Phases,
            PvShaped = project.Kind == ProjectKind.Pv && options.Hours?.Any(hour => hour.Pv > 0) == true,
            PowerFactor = Math.Abs(project.Pf ?? options.PowerFactor),
            Reactive = project.Pf is not { } pf ? options.Reactive : pf < 0 ? ReactiveFlow.Injecting : ReactiveFlow.Absorbing,
            Inverter = direction == HostingDirection.Load ? InverterMode.FixedPf
                : Math.Abs(project.Pf ?? 1) == 1 ? options.Inverter
                : options.HasVoltWatt ? InverterMode.VoltWatt
                : InverterMode.FixedPf,
            Hourly = false,
            EachCriterion = false,
            Flexible = false,
        }, project.Kw);
    }

    public static Headroom RoomOf(BusCapacity bus) => bus.PvShaped ?? bus.Minimum;

    /// <summary>The bus's capacity. A project that follows the sun is not asked about the night.</summary>
    public BusCapacity Solve(CancellationToken cancellation)
    {
        HostingOptions options =
            Options.PvShaped ? Options with { Hours = [.. Options.Hours!.Where(hour => hour.Pv > 0)] } : Options;
        return BusSearch.Run(new HostingProblem(Feeder, options), [Bus], cancellation).Buses[0];
    }

    public Headroom Room(CancellationToken cancellation) => RoomOf(Solve(cancellation));

    /// <summary>The size that each assessed criterion would allow if it were the only one.</summary>
    public CriterionLimit[] Margins(CancellationToken cancellation)
    {
        var problem = new HostingProblem(Feeder, Options);
        CriterionLimit Own(Limit criterion, Headroom room) => room.Limit == criterion
            ? new(criterion, true, room.Kw, room.At, room.Hour)
            : new(criterion, false, room.Kw, null, null);
        Headroom Alone(Limit criterion)
        {
            if (criterion == Limit.Protection)
                return problem.Describe(Bus, ProtectionReach.Of(problem, [Bus], cancellation)[0], 0);
            HostingOptions alone = BusSearch.Alone(Options, criterion);
            Headroom room = (this with { Options = alone }).Room(cancellation);

            // The search must get as far as the project's size, if the power flow does.
            return room.Limit == criterion || room.Kw >= Kw ? room
                : (this with { Options = alone with { MaxVoltageChangePu = FarthestReachPu, Search = SearchMethod.Full } })
                    .Room(cancellation);
        }
        List<CriterionLimit> limits = [.. problem.Criteria.Select(criterion => Own(criterion, Alone(criterion)))];
        if (Options.Substation is not null)
        {
            // Far beyond the other limits the flow has no solution, which says nothing of the substation.
            double reachKw = Math.Max(Kw, limits.Select(limit => limit.Kw).Where(double.IsFinite).DefaultIfEmpty().Max());
            var (flat, sunny) = new SubstationCap(problem, cancellation)
                .Lower([(Bus, Options.PvShaped ? 0 : reachKw, Options.PvShaped ? reachKw : null)])[0];
            limits.Add(Own(Limit.Substation, sunny ?? flat ?? new Headroom(reachKw, Limit.Unbounded, null, null)));
        }
        return [.. limits];
    }
}
