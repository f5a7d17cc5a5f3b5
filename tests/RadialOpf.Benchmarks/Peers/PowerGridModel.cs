using System.Runtime.InteropServices;
using System.Text;
using RadialOpf.Benchmarks.Flow;
using RadialOpf.Core.Network;

namespace RadialOpf.Benchmarks.Peers;

/// <summary>
/// A balanced feeder inside power-grid-model, through its C API, on one thread. Every device is a constant-power load, and
/// so is one extra unit at each of some buses. A batch takes the loads' powers, and gives the voltage magnitudes only.
/// </summary>
internal sealed unsafe class PowerGridModel
{
    private const double WattsPerUnit = RadialNetwork.BaseKva * 1000;
    private readonly nint library;
    private readonly nint handle;
    private readonly nint options;
    private readonly nint model;
    private readonly RadialNetwork network;

    // The library keeps pointers into these.
    private readonly List<Array> pinned = [];

    /// <param name="libraryPath">libpower_grid_model_c.so.</param>
    /// <param name="network">One source, and lines only.</param>
    /// <param name="method">One of the two methods that solve the power flow to a tolerance.</param>
    /// <param name="projectBuses">Buses that get an extra load, after the devices and at first zero.</param>
    public PowerGridModel(string libraryPath, RadialNetwork network, Method method, params int[] projectBuses)
    {
        if (network.Sources.Count != 1 || network.HasShunts || network.Branches.OfType<Transformer>().Any())
            throw new NotSupportedException("This comparison takes one source, and lines without charging.");
        this.network = network;
        library = NativeLibrary.Load(libraryPath);
        handle = ((delegate* unmanaged<nint>)Export("PGM_create_handle"))();
        options = ((delegate* unmanaged<nint, nint>)Export("PGM_create_options"))(handle);
        ((delegate* unmanaged<nint, nint, long, void>)Export("PGM_set_calculation_method"))(handle, options, (long)method);
        ((delegate* unmanaged<nint, nint, long, void>)Export("PGM_set_max_iter"))(handle, options, 100);
        ((delegate* unmanaged<nint, nint, long, void>)Export("PGM_set_threading"))(handle, options, -1);
        ((delegate* unmanaged<nint, nint, double, void>)Export("PGM_set_err_tol"))(handle, options, KernelBenchmark.TolerancePu);
        Loads = network.Devices.Count + projectBuses.Length;
        nint input = DescribeNetwork([.. network.Devices.Select(device => device.Bus), .. projectBuses]);
        model = ((delegate* unmanaged<nint, double, nint, nint>)Export("PGM_create_model"))(handle, 60, input);
        Check();
    }

    public enum Method
    {
        NewtonRaphson = 1,
        IterativeCurrent = 3,
    }

    public int Loads { get; }

    /// <summary>Buffers for a number of scenarios, with every device at its nameplate.</summary>
    public ScenarioBatch CreateBatch(int scenarios)
    {
        IEnumerable<double> Each(Func<NetworkDevice, double> power) => Enumerable.Range(0, scenarios * Loads)
            .Select(i => i % Loads < network.Devices.Count ? -power(network.Devices[i % Loads]) * WattsPerUnit : 0);
        double[] watts = Pin(Each(device => device.P)), vars = Pin(Each(device => device.Q)),
            voltages = Pin(new double[scenarios * network.Count]);
        nint update = Dataset("const", "update", scenarios), output = Dataset("mutable", "sym_output", scenarios);
        AddComponent("const", update, "sym_load", Loads, scenarios, ("p_specified", watts), ("q_specified", vars));
        AddComponent("mutable", output, "node", network.Count, scenarios, ("u_pu", voltages));
        var calculate = (delegate* unmanaged<nint, nint, nint, nint, nint, void>)Export("PGM_calculate");
        return new ScenarioBatch(watts, vars, voltages, () =>
        {
            calculate(handle, model, options, output, update);
            Check();
        });
    }

    private nint DescribeNetwork(int[] loadBuses)
    {
        int buses = network.Count, lines = buses - 1;
        double ohm = PiSection.BaseOhm(network.BaseKv[0]);
        T[] All<T>(int count, T value) => Pin(Enumerable.Repeat(value, count));
        nint input = Dataset("const", "input", 0);
        AddComponent(
            "const", input, "node", buses, 1, ("id", Pin(Enumerable.Range(0, buses))),
            ("u_rated", All(buses, network.BaseKv[0] * 1000)));
        AddComponent(
            "const", input, "line", lines, 1, ("id", Pin(Enumerable.Range(buses, lines))),
            ("from_node", Pin(network.Parent.Skip(1))),
            ("to_node", Pin(Enumerable.Range(1, lines))), ("from_status", All<byte>(lines, 1)),
            ("to_status", All<byte>(lines, 1)),
            ("r1", Pin(network.R.Skip(1).Select(r => r * ohm))), ("x1", Pin(network.X.Skip(1).Select(x => x * ohm))),
            ("c1", All(lines, 0.0)), ("tan1", All(lines, 0.0)));
        AddComponent(
            "const", input, "source", 1, 1, ("id", All(1, 2 * buses)), ("node", All(1, 0)), ("status", All<byte>(1, 1)),
            ("u_ref", All(1, network.Sources[0].Description.VPu)), ("sk", All(1, 1e30)));
        AddComponent(
            "const", input, "sym_load", Loads, 1, ("id", Pin(Enumerable.Range(2 * buses + 1, Loads))), ("node", Pin(loadBuses)),
            ("status", All<byte>(Loads, 1)), ("type", All<byte>(Loads, 0)), ("p_specified", All(Loads, 0.0)),
            ("q_specified", All(Loads, 0.0)));
        return input;
    }

    private nint Export(string name) => NativeLibrary.GetExport(library, name);

    private T[] Pin<T>(IEnumerable<T> values)
    {
        T[] source = [.. values], fixedCopy = GC.AllocateArray<T>(source.Length, pinned: true);
        source.CopyTo(fixedCopy, 0);
        pinned.Add(fixedCopy);
        return fixedCopy;
    }

    private nint Text(string text) => Marshal.UnsafeAddrOfPinnedArrayElement(Pin(Encoding.UTF8.GetBytes(text + '\0')), 0);

    private nint Dataset(string kind, string name, long scenarios) =>
        ((delegate* unmanaged<nint, nint, long, long, nint>)Export($"PGM_create_dataset_{kind}"))(
            handle, Text(name), Math.Sign(scenarios), Math.Max(1, scenarios));

    private void AddComponent(
        string kind, nint dataset, string component, long each, long scenarios, params (string Name, Array Values)[] columns)
    {
        ((delegate* unmanaged<nint, nint, nint, long, long, nint, nint, void>)Export($"PGM_dataset_{kind}_add_buffer"))(
            handle, dataset, Text(component), each, each * scenarios, 0, 0);
        Check();
        foreach (var (name, values) in columns)
        {
            ((delegate* unmanaged<nint, nint, nint, nint, nint, void>)Export($"PGM_dataset_{kind}_add_attribute_buffer"))(
                handle, dataset, Text(component), Text(name), Marshal.UnsafeAddrOfPinnedArrayElement(values, 0));
            Check();
        }
    }

    private void Check()
    {
        if (((delegate* unmanaged<nint, long>)Export("PGM_error_code"))(handle) != 0)
        {
            throw new InvalidOperationException(
                Marshal.PtrToStringUTF8(((delegate* unmanaged<nint, nint>)Export("PGM_error_message"))(handle)));
        }
    }

    /// <param name="Watts">Input: each load's real power, scenario by scenario. Generation is negative.</param>
    /// <param name="Vars">Input: the same for reactive power.</param>
    /// <param name="VoltagesPu">Output: each bus's voltage, scenario by scenario.</param>
    /// <param name="Solve">Throws <see cref="InvalidOperationException"/> if any scenario diverges.</param>
    internal sealed record ScenarioBatch(double[] Watts, double[] Vars, double[] VoltagesPu, Action Solve);
}
