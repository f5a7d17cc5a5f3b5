using System.Numerics;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Formats.Matpower;
using RadialOpf.Testing;

namespace RadialOpf.Formats.Tests.Matpower;

public sealed class MatpowerReaderTests
{
    private const string Sample = """
        function mpc = sample
        mpc.baseMVA = 10;
        mpc.bus = [
          1 3 0   0   0   0   1 1 5 110 1 1   1;
          2 1 900 300 0.1 0.4 1 1 0 20  1 1.1 0.9;
          3 1 500 100 0   0   1 1 0 20  1 1.1 0.9;
          4 1 200 50  0   0   1 1 0 0.4 1 1.1 0.92;
          5 4 100 0   0   0   1 1 0 20  1 1.1 0.9;
        ];
        mpc.gen = [
          1 0    0     Inf -Inf 1.03 100 1 50 -5;
          3 0.3  0.1   0.2 -0.2 1    100 1 1  0;
          3 -0.2 -0.15 0   -0.3 1    100 1 0  -0.4;
          2 9    9     9   -9   1    100 0 9  0;
        ];
        mpc.branch = [
          1 2 0.004 0.06 0.002 16 0 0 0.98 30 1 -360 360;
          2 3 0.02  0.03 0.01  8  0 0 0    0  1 -360 360;
          4 3 0.1   0.5  0     0  0 0 1.02 -3 1 -360 360;
          3 5 0.02  0.03 0     0  0 0 0    0  1 -360 360;
        ];
        mpc.gencost = [2 0 0 3 0.5 20 7 0; 1 0 0 2 0 0 1 30; 1 0 0 2 -0.4 -16 0 0; 2 0 0 1 0 0 0 0];
        mpc.bus_name = {'Main; ''A'' % 1'; 'b'; "c"; 'd'; 'e'};
        define_constants;
        mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD QD]) / 1e3;

        """;

    [Theory]
    [InlineData("[1 -2, 3 - 4, 5-6 +7]", new double[] { 1, -2, -1, -1, 7 })]
    [InlineData("[-2^2 2^-1 2^3^2 (1 -2)]", new double[] { -4, 0.5, 64, -1 })]
    [InlineData("[1./[2 4] ...  rest\n .5e1]", new double[] { 0.5, 0.25, 5 })]
    [InlineData("[1 2; 3 4]' .* [10; 100]", new double[] { 10, 30, 200, 400 })]
    [InlineData("[1 % one\n%{\n2\n  %{\n%}\n3\n%}\n4]", new double[] { 1, 4 })]
    [InlineData("zeros(3, 1); mpc.x(2:end, :) = [sqrt(16); 5]; mpc.x(1, :) = []", new double[] { 4, 5 })]
    [InlineData("1:2:6; y = mpc.x; y(2) = 9; mpc.x(1, end + 1) = y(2) + size(y, 2)", new double[] { 1, 3, 5, 12 })]
    [InlineData("0; [~, b, ~, ~, ~, ~, ~, ~, ~, ~, ~, p] = idx_brch; mpc.x = [b p]; return\nmpc.x = 1", new double[] { 2, 14 })]
    public void Expressions_have_their_MATLAB_values(string expression, double[] cells) =>
        Assert.Equal(cells, Assert.IsType<Matrix>(MatlabScript.Run($"mpc.x = {expression};")["x"]).Cells);

    [Fact]
    public void The_solution_satisfies_MATPOWERs_admittance_equations()
    {
        FlowResult flow = FlowSolver.Solve(MatpowerReader.Parse(Sample, "sample"));
        Complex[] voltage = [0, .. flow.Buses.OrderBy(bus => bus.Bus).Select(bus => Polar(bus.VPu, bus.AngleDeg))];
        var current = new Complex[5];
        current[2] = new Complex(0.01, 0.04) * voltage[2];
        void Add(int from, int to, Complex impedance, double charging, Complex tap)
        {
            Complex series = 1 / impedance, own = series + new Complex(0, charging / 2);
            current[from] += own / (tap * Complex.Conjugate(tap)) * voltage[from] - series / Complex.Conjugate(tap) * voltage[to];
            current[to] += own * voltage[to] - series / tap * voltage[from];
        }
        Add(1, 2, new(0.004, 0.06), 0.002, Polar(0.98, 30));
        Add(2, 3, new(0.02, 0.03), 0.01, 1);
        Add(4, 3, new(0.1, 0.5), 0, Polar(1.02, -3));

        Complex[] injectedKva = [0, new(flow.SourceKw, flow.SourceKvar), new(-900, -300), new(-400, -150), new(-200, -50)];
        Assert.Equal(0, (voltage[1] - Polar(1.03, 5)).Magnitude, 1e-12);
        Assert.All([1, 2, 3, 4], bus =>
            Assert.Equal(0, (voltage[bus] * Complex.Conjugate(current[bus]) * 1e4 - injectedKva[bus]).Magnitude, 1e-4));
    }

    [Fact]
    public void Limits_ratings_and_costs_are_converted()
    {
        BalancedFeeder feeder = MatpowerReader.Parse(Sample, "sample");
        FeederDescription file = feeder.Description;

        Assert.Equal(["5"], feeder.UnsuppliedBuses);
        Assert.Equal((0.9, 1.1, 0.92), (file.Limits.VMinPu, file.Limits.VMaxPu, file.Buses[3].VMinPu));
        Assert.Equal(230.94, file.Lines[0].RatingA!.Value, 0.01);
        Assert.Equal([16_000, 0], file.Transformers.Select(transformer => transformer.RatingKva));
        Assert.True(
            file.Source is { MinKw: -5000, MaxKw: 50_000, MaxKvar: null, Cost: { Fixed: 7, PerKw: 0.02, PerKwSquared: 5e-7 } });
        Assert.True(file.Generators is [{ Kw: 300, MaxKw: 1000, MinKvar: -200, Cost.Points: [_, { Kw: 1000, Cost: 30 }] }]);
        Assert.True(file.ControllableLoads is [{ MaxKw: 400, SetKw: 200, Cost.Points: [{ Kw: 0 }, { Kw: 400, Cost: -16 }] }]);
    }

    [Theory]
    [InlineData("1 -1 1.03 100 1 1 0", null)]
    [InlineData("2 -2 1.03 100 1 0.5 0", 500.0)]
    public void Only_placeholder_limits_at_the_source_are_lifted(string limits, double? maxKw)
    {
        string text = Sample.With("Inf -Inf 1.03 100 1 50 -5", limits) + "mpc.gen(2, GEN_STATUS) = 0;";

        FeederDescription file = MatpowerReader.Parse(text, "sample").Description;

        Assert.Equal(
            (maxKw, maxKw is null), (file.Source!.MaxKw, file.Warnings.Any(warning => warning.Contains("placeholders"))));
    }

    [Theory]
    [InlineData("mpc = scale_load(2, mpc);", 26, "scale_load")]
    [InlineData("if true, mpc.baseMVA = 1; end", 26, "'if'")]
    [InlineData("system('ls');", 26, "'system'")]
    [InlineData("mpc.bus(:, PD) = mpc.bus(:, PD) * mpc.bus(:, QD);", 26, "between matrices")]
    [InlineData("x = mpc.bus(9, 1);", 26, "outside")]
    [InlineData("x = zeros(1e5, 1e5);", 26, "limit")]
    [InlineData("x = [1 2", 26, "never closed")]
    [InlineData("mpc.dcline = [1 2 1 10];", 26, "dcline", "not modelled")]
    [InlineData("mpc.A = [1 2];", 26, "user constraints")]
    [InlineData("mpc.branch(2, BR_R) = -1;", 18, "negative")]
    [InlineData("mpc.branch(2, BR_X) = NaN;", 18, "BR_X is NaN")]
    [InlineData("mpc.branch(3, T_BUS) = 9;", 19, "unknown bus 9")]
    [InlineData("mpc.branch(3, ANGMAX) = 2;", 19, "angle")]
    [InlineData("mpc.bus(3, BASE_KV) = 0;", 6, "base voltage")]
    [InlineData("mpc.bus(1, BUS_TYPE) = 1;", null, "no source")]
    [InlineData("mpc.gencost(1, [NCOST 8]) = 4;", 22, "second degree")]
    public void What_cannot_be_used_is_refused_by_line(string statement, int? line, params string[] words) =>
        Checks.Refused(() => MatpowerReader.Parse(Sample + statement, "sample"), line, words);

    [Fact]
    public void A_short_row_is_named() =>
        Checks.Refused(() => MatpowerReader.Parse(Sample.With("1 3 0   0", "1 3 0"), "sample"), 4, "12 cells");

    [Fact]
    public void Mutants_are_read_or_refused() => MutationFuzzer.Run(
        Sample, text => Checks.Exercise(MatpowerReader.Parse(text, "mutant")), 1500, "end", "1:1e3",
            "...", "%{\n", "^", "-", "mpc.bus", "2", "3");

    private static Complex Polar(double magnitude, double degrees) =>
        Complex.FromPolarCoordinates(magnitude, double.DegreesToRadians(degrees));
}
