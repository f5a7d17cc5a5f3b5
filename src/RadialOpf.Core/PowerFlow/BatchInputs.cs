using RadialOpf.Core.Network;

namespace RadialOpf.Core.PowerFlow;

/// <summary>Puts operating points into the lanes of a batch flow.</summary>
internal static class BatchInputs
{
    private const int Lanes = Batch.Lanes;
    private const int Kinds = (int)DeviceKind.Generator + 1;

    /// <summary>Sets every lane, and disconnects earlier projects. The points repeat until the lanes are full.</summary>
    public static void Set(this IBatchFlow flow, params ReadOnlySpan<OperatingPoint> points)
    {
        FlowLayout layout = flow.Layout;
        FlowDevice[] devices = layout.Devices;
        Span<double> byKind = stackalloc double[Kinds * Lanes], multipliers = flow.Multipliers;
        for (int at = 0; at < byKind.Length; at++)
            byKind[at] = points[at % Lanes % points.Length].SharedMultiplierOf((DeviceKind)(at / Lanes));
        for (int device = 0; device < devices.Length; device++)
            byKind.Slice((int)devices[device].Kind * Lanes, Lanes).CopyTo(multipliers.Slice(device * Lanes, Lanes));
        Span<double> scales = stackalloc double[Kinds];
        for (int lane = 0; lane < Lanes; lane++)
        {
            OperatingPoint point = points[lane % points.Length];
            if (point.Groups is var (groupOfDevice, factors))
            {
                for (int kind = 0; kind < Kinds; kind++)
                    scales[kind] = point.Scales.Of((DeviceKind)kind);
                for (int device = 0; device < devices.Length; device++)
                {
                    if (groupOfDevice[device] is >= 0 and var group)
                        multipliers[device * Lanes + lane] = scales[(int)devices[device].Kind] * factors[group];
                }
            }
            foreach (DevicePower set in point.SetPoints)
                multipliers[set.Device * Lanes + lane] = 0;
        }
        flow.KeepOnlyProjectsOf(points);
    }

    /// <summary>Disconnects whatever was connected beyond the points' own set points and projects.</summary>
    public static void KeepOnlyProjectsOf(this IBatchFlow flow, ReadOnlySpan<OperatingPoint> points)
    {
        flow.DisconnectProjects();
        for (int lane = 0; lane < Lanes; lane++)
        {
            OperatingPoint point = points[lane % points.Length];
            for (int k = 0; k < point.SetPoints.Count; k++)
                flow.Connect(lane, point.SetPoints[k]);
            for (int k = 0; k < point.Projects.Count; k++)
                flow.Connect(lane, point.Projects[k]);
        }
    }

    /// <summary>A bit for each lane whose last solve converged.</summary>
    public static uint ConvergedLanes(this IBatchFlow flow)
    {
        uint lanes = 0;
        for (int lane = 0; lane < Lanes; lane++)
            lanes |= flow.Results[lane].Converged ? 1u << lane : 0;
        return lanes;
    }

    /// <summary>Connects a project on all the phases of a bus.</summary>
    public static void ConnectProject(this IBatchFlow flow, int lane, int bus, double kw, double kvar) =>
        flow.Connect(lane, new AddedProject(bus, kw, kvar));

    /// <summary>Sets one lane's multipliers, and leaves its projects as they are.</summary>
    public static void SetScales(this IBatchFlow flow, int lane, Scales scales)
    {
        FlowDevice[] devices = flow.Layout.Devices;
        Span<double> multipliers = flow.Multipliers;
        for (int device = 0; device < devices.Length; device++)
            multipliers[device * Lanes + lane] = scales.Of(devices[device].Kind);
    }
}
