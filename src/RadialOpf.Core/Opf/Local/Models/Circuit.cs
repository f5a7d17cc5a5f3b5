using System.Numerics;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Opf.Local.Models;

/// <summary>One of an injector's legs: two rows, and the voltage at which an admittance has its rated power.</summary>
internal readonly record struct InjectorLeg(int From, int To, double RatedVolts);

/// <summary>A leg between two rows whose drawn current changes by Linear · dU + Conjugate · conj(dU).</summary>
internal readonly record struct LegSlope(int From, int To, Complex Linear, Complex Conjugate)
{
    /// <summary>A leg that injects a constant power at a voltage.</summary>
    public static LegSlope OfPower(int from, int to, Complex voltAmps, Complex volts) =>
        new(from, to, 0, voltAmps == 0 ? 0 : Complex.Conjugate(voltAmps / (volts * volts)));
}

/// <summary>A source's rows, the admittance behind them, and the currents that it feeds in at a solved flow.</summary>
internal sealed record SourceRows(int[] Rows, Complex[,] Admittance, Func<FlowState, Complex[]> Amps);

/// <summary>The linear part of a feeder at one setting of its taps, in volts, amps and siemens.</summary>
internal sealed class Circuit(SparseLdl pattern, SourceRows[] sources, Entry[][] gaugeTerms)
{
    public SparseLdl Pattern => pattern;

    public SourceRows[] Sources => sources;

    /// <summary>For each voltage and current gauge, the sum over rows whose magnitude is its reading.</summary>
    public Entry[][] GaugeTerms => gaugeTerms;

    /// <summary>The branches' and sources' admittance matrix, in the pattern's places.</summary>
    public Complex[] Admittance { get; } = new Complex[pattern.Rows.Length];

    /// <summary>Likewise the real matrix G for which the loss in watts is VᴴGV.</summary>
    public double[] Conductance { get; } = new double[pattern.Rows.Length];

    /// <summary>Adds an element. The power that it takes is loss, unless it is a source.</summary>
    public void Add(ReadOnlySpan<int> rows, Complex[,] y, bool isLoss = true)
    {
        for (int i = 0; i < rows.Length; i++)
        {
            for (int j = 0; j < rows.Length; j++)
            {
                if (rows[i] < rows[j] || rows[i] == pattern.Ground)
                    continue;
                int place = pattern.Place(rows[i], rows[j]);
                Admittance[place] += y[i, j];
                Conductance[place] += isLoss ? y[i, j].Real : 0;
            }
        }
    }
}
