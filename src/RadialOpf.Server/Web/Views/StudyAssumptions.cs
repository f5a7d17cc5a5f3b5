using RadialOpf.Core.Hosting;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Studies.Analyses;
using RadialOpf.Studies.Analyses.Hosting;
using RadialOpf.Studies.Results;

namespace RadialOpf.Server.Web.Views;

/// <summary>What a study's capacities rest on, in sentences for a reader who has not seen its study file.</summary>
internal static class StudyAssumptions
{
    /// <summary>None if it has no hosting analysis. What holds for only some of several is said with their names.</summary>
    public static IEnumerable<string> Of(Manifest manifest)
    {
        AnalysisEntry[] hosting = [.. manifest.Analyses.Where(entry => entry.Settings is HostingAnalysis)];
        return hosting.SelectMany(
            entry => Sentences((HostingAnalysis)entry.Settings, manifest), (entry, text) => (entry.Name, text))
            .GroupBy(each => each.text, each => each.Name)
            .Select(said => said.Count() == hosting.Length ? said.Key : $"{string.Join(", ", said)}: {said.Key}");
    }

    /// <summary>Whether some feeder follows the built-in year, which is nobody's measurement.</summary>
    public static bool IsSynthetic(HostingAnalysis settings, Manifest manifest) =>
        settings.Profile?.File?.Path.StartsWith(Formats.Builtin.BuiltinFeeders.Prefix, StringComparison.OrdinalIgnoreCase) == true
        && manifest.Feeders.Any(feeder => feeder.Facts is { HasProfile: false });

    private static IEnumerable<string> Sentences(HostingAnalysis settings, Manifest manifest)
    {
        yield return "Each figure is for one new project at a time. The figures of different buses cannot be added up.";
        string Name(Limit limit) => limit switch
        {
            Limit.Overvoltage => $"voltage up to {settings.VMaxPu} pu",
            Limit.Undervoltage => $"voltage down to {settings.VMinPu} pu",
            Limit.VoltageChange => $"a step of {100 * settings.MaxVoltageChangePu:0.##}% when the project trips",
            Limit.Thermal => "ratings, where the model has them",
            _ => Show.Word(limit),
        };
        yield return $"Criteria: {string.Join("; ", settings.ChosenCriteria.Select(Name))}" +
            $"{(manifest.Substations.Count > 0 || settings.Substation is not null ? "; the substation's limits" : "")}. " +
            (settings.Judge == JudgedPart.Primary ? "Only the primary is judged." : "Primary and secondaries are judged.");
        yield return settings.AllowedWorseningPu > 0
            ? $"A limit that is broken already may get worse by {settings.AllowedWorseningPu} pu."
            : "A limit that is broken already may get no worse, which can make a capacity zero.";
        int own = manifest.Feeders.Count(feeder => feeder.Facts?.HasProfile == true);
        string shared = settings.Profile is not { } profile ? $"one snapshot at {100 * (settings.LoadScale ?? 1):0.#}% load"
            : profile.IsOwn ? "the shapes in the feeders' files"
            : IsSynthetic(settings, manifest) ? "a synthetic year, which is not a measurement"
            : $"the profile “{profile.Year!.Name}”";
        string hours = settings.HourChoice switch
        {
            Core.Profiles.HourChoice.Extremes => " Each month's lightest and heaviest day is studied, which makes 576 hours.",
            Core.Profiles.HourChoice.Binding => " The hours that can set a limit are studied.",
            _ => " Every hour of the year is studied.",
        };
        yield return "Load and sun follow " + (own == 0 ? shared
            : manifest.Feeders.Any(feeder => feeder.Facts is { HasProfile: false })
            ? $"their own year on {Show.Count(own, "feeder")}, and otherwise {shared}"
            : "each feeder's own year") + $".{(own > 0 || settings.Profile is not null ? hours : "")}";
        yield return "The project runs "
            + (settings.Inverter != InverterMode.FixedPf ? $"on the {Core.Spelling.Word(settings.Inverter)} curve"
            : settings.PowerFactor == 1 ? "at unity power factor"
            : $"at power factor {settings.PowerFactor}, {Show.Word(settings.Reactive)}")
                + ". Regulators and switched capacitors " +
            (settings.Regulators == RegulatorMode.Float ? "follow it." : "stay where they would be without it.");
        yield return settings.Queue?.Projects.Count(project => project.Counts) is > 0 and int queued
            ? $"The queue is counted as connected: {Show.Count(queued, "project")}."
            : "No queued projects are counted.";
        yield return "Not assessed: "
            + string.Concat(new[] { Limit.ReverseFlow, Limit.Protection }.Except(settings.ChosenCriteria)
            .Select(limit => $"{Show.Word(limit)}, ")) + "flicker, harmonics, unbalance, islanding and other switching states.";
    }
}
