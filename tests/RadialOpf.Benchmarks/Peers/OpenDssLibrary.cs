using System.Runtime.InteropServices;

namespace RadialOpf.Benchmarks.Peers;

/// <summary>The few calls of the DSS C-API that the comparison needs. The library keeps one circuit per process.</summary>
internal sealed unsafe class OpenDssLibrary
{
    private readonly nint library;
    private readonly delegate* unmanaged<double, void> setLoadMultiplier;
    private readonly delegate* unmanaged<void> solve;

    public OpenDssLibrary(string path)
    {
        library = NativeLibrary.Load(Path.GetFullPath(path));
        setLoadMultiplier = (delegate* unmanaged<double, void>)Export("Solution_Set_LoadMult");
        solve = (delegate* unmanaged<void>)Export("Solution_Solve");
        ((delegate* unmanaged<int, ushort>)Export("DSS_Start"))(0);
        ((delegate* unmanaged<ushort, void>)Export("DSS_Set_AllowChangeDir"))(0);
    }

    public bool Converged => ((delegate* unmanaged<ushort>)Export("Solution_Get_Converged"))() != 0;

    /// <summary>The last command's answer, such as a property that was asked for.</summary>
    public string Result => Marshal.PtrToStringUTF8(((delegate* unmanaged<nint>)Export("Text_Get_Result"))()) ?? "";

    public void Run(string command)
    {
        nint text = Marshal.StringToCoTaskMemUTF8(command);
        ((delegate* unmanaged<nint, void>)Export("Text_Set_Command"))(text);
        Marshal.FreeCoTaskMem(text);
        string? error = Marshal.PtrToStringUTF8(((delegate* unmanaged<nint>)Export("Error_Get_Description"))());
        if (!string.IsNullOrEmpty(error))
            throw new InvalidOperationException($"OpenDSS refused '{command}': {error}");
    }

    /// <summary>Solves from the last solution, with the matrix as it is already factorised.</summary>
    public void Solve(double loadMultiplier)
    {
        setLoadMultiplier(loadMultiplier);
        solve();
    }

    /// <summary>Makes the next solve start afresh.</summary>
    public void ForgetSolution() => ((delegate* unmanaged<ushort, void>)Export("YMatrix_Set_SolutionInitialized"))(0);

    /// <summary>Node-to-ground magnitudes by "bus.node".</summary>
    public Dictionary<string, double> VoltagesPu()
    {
        nint* names = null;
        double* values = null;
        int* nameCounts = stackalloc int[4], valueCounts = stackalloc int[4];
        ((delegate* unmanaged<nint**, int*, void>)Export("Circuit_Get_AllNodeNames"))(&names, nameCounts);
        ((delegate* unmanaged<double**, int*, void>)Export("Circuit_Get_AllBusVmagPu"))(&values, valueCounts);
        var voltages = new Dictionary<string, double>(StringComparer.OrdinalIgnoreCase);
        for (int node = 0; node < nameCounts[0]; node++)
            voltages[Marshal.PtrToStringUTF8(names[node])!] = values[node];
        ((delegate* unmanaged<nint**, int, void>)Export("DSS_Dispose_PPAnsiChar"))(&names, nameCounts[1]);
        ((delegate* unmanaged<double**, void>)Export("DSS_Dispose_PDouble"))(&values);
        return voltages;
    }

    /// <summary>The same in the order of <see cref="VoltagesPu"/>, without the cost of the names.</summary>
    public double[] MagnitudesPu()
    {
        double* values = null;
        int* counts = stackalloc int[4];
        ((delegate* unmanaged<double**, int*, void>)Export("Circuit_Get_AllBusVmagPu"))(&values, counts);
        double[] copy = new Span<double>(values, counts[0]).ToArray();
        ((delegate* unmanaged<double**, void>)Export("DSS_Dispose_PDouble"))(&values);
        return copy;
    }

    /// <summary>Scales generators of 1 kW to this size, which needs no new factorisation, and solves.</summary>
    public void SolveWithGenerator(double kw)
    {
        ((delegate* unmanaged<double, void>)Export("Solution_Set_GenMult"))(kw);
        solve();
    }

    private nint Export(string name) => NativeLibrary.GetExport(library, name);
}
