using RadialOpf.Core.Network;

namespace RadialOpf.Core.PowerFlow;

/// <summary>A network packed in the order in which <see cref="BranchFlowSweep"/> reads it.</summary>
internal sealed class SweepPlan
{
    public SweepPlan(RadialNetwork network)
    {
        Buses = new SweepBus[network.Count];
        Shunts = new SweepShunt[network.HasShunts ? network.Count : 0];
        Demands = [.. network.Devices.Select(device => new SweepDemand(-device.P, -device.Q))];
        for (int i = 0; i < network.Count; i++)
        {
            int parent = network.Parent[i];
            double r = network.R[i], x = network.X[i];
            double own = InverseSquare(network.MaxCurrent[i]), atParent = InverseSquare(network.MaxCurrentAtParent[i]);
            Buses[i] = new SweepBus
            {
                R = r,
                X = x,
                InverseSquaredRating = network.HasShunts ? own : Math.Max(own, atParent),
                IsLeaf = network.SubtreeEnd[i] == i + 1,
                HasLaterSibling = parent >= 0 && network.SubtreeEnd[i] < network.SubtreeEnd[parent],
            };
            if (network.HasShunts)
            {
                Shunts[i] = new SweepShunt(
                    network.ShuntG[i], network.ShuntB[i], network.LossG[i], network.EndG[i], network.EndB[i], atParent);
            }
        }
        foreach (NetworkDevice device in network.Devices)
            Buses[device.Bus].Devices++;
    }

    public SweepBus[] Buses { get; }

    /// <summary>Empty when the network has no shunt admittance at all.</summary>
    public SweepShunt[] Shunts { get; }

    public SweepDemand[] Demands { get; }

    private static double InverseSquare(double value) => 1 / (value * value);
}

internal struct SweepBus
{
    public double R;
    public double X;
    public double InverseSquaredRating;
    public int Devices;
    public bool IsLeaf;
    public bool HasLaterSibling;
    public bool HasProject;
}

internal readonly record struct SweepShunt(
    double G, double B, double LossG, double EndG, double EndB, double InverseSquaredRatingAtParent);

internal readonly record struct SweepDemand(double P, double Q);
