using System.Numerics;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Local.Models;
using RadialOpf.Core.Opf.Model;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Opf.Evidence;

/// <summary>
/// Tries the dispatches of a balanced equivalent on the three-phase feeder that it stands for, whose devices have the same names.
/// A capacitor gives its kvar at its rated voltage and loses its control, as it has none in the equivalent.
/// </summary>
internal sealed class ThreePhaseReplay
{
    private readonly OpfProblem problem;
    private readonly ThreePhaseFeeder feeder;
    private readonly ThreePhaseDispatchModel model;
    private readonly Lazy<ThreePhaseDispatchModel> asInFile;
    private readonly Injector[] injectors;
    private readonly int[] equivalents;

    public ThreePhaseReplay(ThreePhaseFeeder feeder, OpfProblem problem)
    {
        (this.problem, this.feeder) = (problem, feeder);
        model = new ThreePhaseDispatchModel(
            feeder.Description.CapacitorControls.Count == 0 ? feeder : new(feeder.Description with { CapacitorControls = [] }),
            problem.Options.Rules);
        asInFile = new(() => new ThreePhaseDispatchModel(feeder, problem.Options.Rules));
        var places = problem.Network.Devices.Index().ToDictionary(each => each.Item.Name, each => each.Index);
        equivalents = Array.ConvertAll(model.Layout.Devices, device => places[device.Name]);
        injectors = [.. problem.Controls.Select(control => Array.IndexOf(equivalents, control)).Select(place =>
            new Injector(
                model.Layout.Devices[place].Name, model.Layout.Devices[place].Kind, model.Layout.Devices[place].Bus, place)
            {
                SizeKva = 0,
                IsAdmittance = model.Layout.Devices[place].Kind == DeviceKind.Capacitor,
            })];
    }

    /// <summary>Replays set points in kW and kvar, with a multiplier for each device of the equivalent.</summary>
    public ReplayReport Run(double[] multipliers, IEnumerable<Complex> setPoints) => model.Gauges.Report(
        model.Solve(injectors, new Trial(Array.ConvertAll(equivalents, place => multipliers[place]), [.. setPoints])));

    /// <summary>Whether the feeder meets its limits with no dispatch, and with every control of its own.</summary>
    public bool IsSafeWithoutControl(double[] multipliers) => asInFile.Value.Gauges
        .Report(asInFile.Value.Solve([], new Trial(Array.ConvertAll(equivalents, place => multipliers[place]), []))).MeetsLimits;

    /// <summary>Labels the equivalent's result. Set points that fail on the feeder itself are no valid answer.</summary>
    public OpfResult AddTo(OpfResult result)
    {
        string caveat = "The figures and the certificate are those of this three-phase feeder's balanced equivalent" +
            (feeder.Description.Regulators.Count > 0 ? ", in which every regulator is fixed at a constant ratio." : ".");
        result = result with
        {
            Summary = $"On the balanced equivalent alone: {result.Summary}",
            Warnings = [.. result.Warnings, caveat],
        };
        if (result.LossKw is null)
            return result;
        ReplayReport replay = Run(problem.Typical, result.Devices.Select(point => new Complex(point.Kw, point.Kvar)));
        string finding = replay.MeetsLimits ? "meet every limit, but need not be the best"
            : replay.Converged ? $"miss a limit, so they must not be used: {ResultWriter.Name(replay.Violations)}"
            : "have no power flow solution";
        result = result with
        {
            Summary = $"{result.Summary} On the three-phase model they {finding}.",
            Certificate = result.Certificate with { ThreePhaseReplay = replay },
        };
        return replay.MeetsLimits ? result : result with
        {
            Status = OpfStatus.Inexact,
            UnmetLimits = replay.Violations,
            Certificate = result.Certificate with { Unique = false },
            Warnings = [.. result.Warnings, "The set points miss a limit of the three-phase model."],
        };
    }
}
