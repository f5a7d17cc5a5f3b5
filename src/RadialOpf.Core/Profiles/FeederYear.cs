using System.Runtime.CompilerServices;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Profiles;

/// <summary>Which hours of a year are studied.</summary>
internal enum HourChoice
{
    /// <summary>Each month's lightest and heaviest day.</summary>
    Extremes,

    /// <summary>Those, and the <see cref="BindingHours"/>.</summary>
    Binding,
    All,
}

/// <summary>A year as one feeder lives it: the hours to study, and each device's power in them.</summary>
/// <param name="Feeder">
/// The feeder to solve. It has the buses and branches of the user's, but where a device's kvar goes its own way, that is a device
/// of its own.
/// </param>
/// <param name="Profile">Gives the year its name and its calendar.</param>
/// <param name="Hours">With groups, their multipliers are the means, which only order the work.</param>
internal sealed record FeederYear(Feeder Feeder, Profile Profile, IReadOnlyList<ProfileHour> Hours)
{
    // Every slice of work of a study asks for the same year, and fitting it to a measurement takes thousands of flows.
    private static readonly ConditionalWeakTable<Feeder, ConditionalWeakTable<object, FeederYear?[]>> Known = [];
    private static readonly object OwnShapes = new();

    /// <summary>By <see cref="ProfileHour.Index"/>. Null when every load has one factor, and all PV another.</summary>
    public GroupFactors?[]? Groups { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = Profile.Warnings;

    /// <summary>Gives the same year with all its hours.</summary>
    public Func<CancellationToken, FeederYear>? Whole { get; private init; }

    /// <param name="feeder">The user's feeder.</param>
    /// <param name="profile">Null for the shapes in the feeder's own file.</param>
    /// <param name="choice">Which hours.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static FeederYear Of(Feeder feeder, Profile? profile, HourChoice choice, CancellationToken cancellation = default)
    {
        FeederYear?[] known = Known.GetOrCreateValue(feeder).GetValue(profile ?? OwnShapes, _ => new FeederYear?[3]);
        lock (known)
        {
            return known[(int)choice] ??= (profile is null ? OwnYear.Of(feeder).Keep(choice)
                : profile.Measured is null ? ClassYear.Of(feeder, profile).Keep(choice)
                : HeadFit.Run(ClassYear.Of(feeder, HeadFit.Gross(feeder, profile)).Keep(choice), cancellation))
                with
            { Whole = token => Of(feeder, profile, HourChoice.All, token) };
        }
    }

    public OperatingPoint PointAt(ProfileHour hour, Scales scales) =>
        new(scales) { Load = hour.Load, Pv = hour.Pv, Groups = Groups?[hour.Index] };

    /// <summary>The groups that move the most power over some hours, up to a count, each with its kVA at a factor of 1.</summary>
    public (int Group, double Kva)[] LargestGroups(int count) => Groups?[Hours[0].Index] is not { } first ? [] :
    [
        .. Feeder.Layout.Devices.Zip(first.GroupOfDevice).Where(each => each.Second >= 0)
            .AggregateBy(each => each.Second, 0.0, (kva, each) => kva + double.Hypot(each.First.Kw, each.First.Kvar))
            .OrderByDescending(group => group.Value).Take(count).Select(group => (group.Key, group.Value)),
    ];

    private FeederYear Keep(HourChoice choice) => choice == HourChoice.All ? this : this with
    {
        Hours = choice == HourChoice.Extremes ? Profile.ExtremeDaysOf(Hours) : BindingHours.Of(this),
    };
}
