using System.Numerics;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Evidence;
using RadialOpf.Core.Opf.Local;
using RadialOpf.Core.Opf.Local.Models;
using RadialOpf.Core.Opf.Model;

namespace RadialOpf.Core.Opf.Search;

/// <summary>Looks for set points within the real limits of a balanced feeder, from those of an inexact relaxation.</summary>
internal sealed class LocalRecovery(OpfProblem problem)
{
    /// <summary>The search is dense in the devices, and with so many takes some seconds.</summary>
    public const int MostDevices = 1000;

    private const double BaseKva = RadialNetwork.BaseKva;

    private readonly BalancedDispatchModel model = new(problem.Feeder, problem.Options.Rules);

    /// <summary>The best set points found, which may still miss a limit; null if none gave a power flow.</summary>
    public (Dispatch? Dispatch, int Steps) Run(Dispatch start, CancellationToken cancellation)
    {
        double[] multipliers = start.Multipliers;
        Injector[] injectors = [.. problem.Controls.Select((device, control) => Describe(control, multipliers[device]))];
        var posed = new DispatchProblem(
            model, injectors, multipliers, problem.Options.LossWeight, problem.SourceCosts)
        {
            FixedCost = problem.Options.Objective == OpfObjective.Import ? problem.SubstationKw(multipliers) : 0,
            Cancellation = cancellation,
        };
        LocalOutcome found = LocalSearch.Run(posed, start.SetPoints.Select(power => power * BaseKva), problem.Options.NodeLimit);
        return (found.State is { } state
            ? new Dispatch(
                multipliers, [.. injectors.Zip(state.Settings, (injector, setting) => injector.Power(setting) / BaseKva)])
            : null, found.Steps);
    }

    private Injector Describe(int control, double multiplier)
    {
        NetworkDevice device = problem.DeviceOf(control);
        double scale = multiplier * BaseKva;
        var injector = new Injector(device.Name, device.Kind, device.Bus, problem.Controls[control])
        {
            Least = new Complex(scale * device.MinP, scale * device.MinQ),
            Most = new Complex(scale * device.MaxP, scale * device.MaxQ),
            SizeKva = problem.SizeOf(control) * BaseKva,
            Cost = problem.ControlCosts[control],
        };
        double kva = device.MaxQ * Math.Max(multiplier, problem.LeastInverterMultiplier) * BaseKva;
        return device.Description switch
        {
            _ when !device.HasChoice() => injector,
            PvInverter => injector with { Least = new(0, -kva), Most = new(injector.Most.Real, kva), Kva = kva, SizeKva = kva },
            ControllableLoad load =>
                injector with
                {
                    Least = injector.Least.Real,
                    Most = injector.Most.Real,
                    KvarPerKw = NetworkDevices.KvarPerKw(load.Pf)
                },
            Capacitor when problem.Options.Capacitors == CapacitorMode.Switched =>
                injector with { StepKvar = injector.Most.Imaginary },
            _ => injector,
        };
    }
}
