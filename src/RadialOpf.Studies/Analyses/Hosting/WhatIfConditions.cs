using RadialOpf.Core;
using RadialOpf.Core.Connections;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Studies.Analyses.Hosting;

/// <summary>What a verdict rests on. It is part of the verdict, so that nobody can quote the one without the other.</summary>
internal static class WhatIfConditions
{
    public static string Describe(HostingProblem problem, HostingResult result)
    {
        HostingOptions options = problem.Options;
        IEnumerable<string> left =
        [
            .. result.NotAssessed.Select(lacking => $"{Spelling.Word(lacking.Criterion)} ({lacking.Reason})"),
            .. Enum.GetValues<Limit>().Where(limit => limit <= Limit.Protection).Except(options.ChosenCriteria)
            .Select(limit => Spelling.Word(limit)),
            .. options.Hours is null ? ["any other hour"] : options.Hours.Count < 8760 ? ["the year's other hours"]
                : Array.Empty<string>(),
            "flicker", "harmonics", "unbalance", "islanding", "other switching states",
        ];
        return $"This holds {Time(options)}, with {Project(problem)}" +
            $"{(QueueWarnings.Tally(options.Queue) is { } queue ? $", on top of {queue}" : "")}. Criteria: " +
            $"{Criteria(problem)}. " +
            $"{result.Secondaries.Describe(result.Judged)} Not assessed: {string.Join(", ", left)}.";
    }

    private static string Time(HostingOptions options)
    {
        Scales scales = options.Scales;
        string level = $"load at {100 * scales.Load:0.#}% and existing PV at {100 * scales.Pv:0.#}% of the file's";
        if (options.Year?.Profile is not { } year)
        {
            bool flatters = options.Direction == HostingDirection.Generation && scales.Load > 0.5;
            return $"for one snapshot only, with {level}{(flatters ? " (heavy load flatters generation: give a profile)" : "")}";
        }
        return $"for {options.Hours!.Count:N0} hours of the profile '{year.Name}'" +
            $"{(scales is { Load: 1, Pv: 1 } ? "" : $", on top of {level}")}";
    }

    private static string Project(HostingProblem problem)
    {
        HostingOptions options = problem.Options;
        string factor = options.PowerFactor == 1 ? "unity power factor"
            : $"power factor {options.PowerFactor:0.###} {Spelling.Word(options.Reactive)}";
        string output = options.Inverter == InverterMode.FixedPf ? factor
            : $"the {Spelling.Word(options.Inverter)} curve{(options.HasVoltVar ? "" : $" at {factor}")}";
        return output + (problem.Feeder.Settled is null ? "" : problem.RegulatorsFloat ? " and floating regulators"
            : " and regulators held");
    }

    private static string Criteria(HostingProblem problem)
    {
        HostingOptions options = problem.Options;
        string Name(Limit limit) => limit switch
        {
            Limit.Overvoltage => $"voltage up to {options.VMaxPu} pu",
            Limit.Undervoltage => $"voltage from {options.VMinPu} pu",
            Limit.VoltageChange => $"a step of {options.MaxVoltageChangePu} pu at a trip",
            Limit.Thermal => "ratings",
            _ => Spelling.Word(limit),
        };
        return (problem.Criteria.Count == 0 ? "none" : string.Join(", ", problem.Criteria.Select(Name)))
            + (options.Substation?.Name is not { } name ? "" : name == SubstationLoad.Unnamed ? ", the substation"
                : $", substation '{name}'")
            + (options.AllowedWorseningPu > 0 ? $", with existing violations allowed to worsen by {options.AllowedWorseningPu} pu"
                : "");
    }
}
