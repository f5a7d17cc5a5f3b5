using System.Text;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Formats;
using static System.FormattableString;

namespace RadialOpf.Testing;

/// <summary>
/// Seeded three-phase feeders of about a dozen buses, with what troubles a relaxation: every load model, delta devices, an
/// ungrounded section, a neutral wire, split-phase services, a loop, a switch, a crowded bus and regulators.
/// </summary>
internal sealed class RandomScripts(int seed)
{
    private readonly Random random = new(seed);
    private readonly StringBuilder script = new();
    private int elements;

    public static ThreePhaseFeeder Create(int seed)
    {
        using var folder = new TempFolder();
        return (ThreePhaseFeeder)FeederFile.Read(folder.Write("master.dss", new RandomScripts(seed).Write()));
    }

    public string Write()
    {
        script.AppendLine(
            Invariant($"New Circuit.random bus1=b0 basekv=12.47 pu={random.Between(0.99, 1.04):F3} mvasc3=150 mvasc1=120"));
        script.AppendLine("New LineCode.three nphases=3 units=km rmatrix=[0.35|0.08 0.36|0.07 0.08 0.34] " +
            "xmatrix=[0.68|0.31 0.66|0.25 0.28 0.67] cmatrix=[9|-3 10|-1 -2 9]");
        script.AppendLine("New LineCode.one nphases=1 units=km rmatrix=[0.9] xmatrix=[0.85] cmatrix=[7]");
        script.AppendLine("New LineCode.drop nphases=2 units=km rmatrix=[0.9|0.05 0.9] xmatrix=[0.8|0.7 0.8] cmatrix=[0|0 0]");
        int trunk = random.Next(3, 7);
        for (int bus = 1; bus <= trunk; bus++)
        {
            string from = $"b{random.Next(Math.Max(0, bus - 2), bus)}";
            if (bus == 2 && random.Next(2) == 0)
                from = AddRegulators(from);
            Add("Line",
                $"bus1={from} bus2=b{bus} linecode=three length={random.Between(0.5, 3):F2} normamps={random.Next(40, 250)}");
            AddDevices($"b{bus}", "phases=3 conn=wye kv=12.47", 300);
            AddDevices($"b{bus}.{bus % 3 + 1}.{(bus + 1) % 3 + 1}", "phases=1 conn=delta kv=12.47", 150);
            AddBranch($"b{bus}", $"s{bus}", random.Next(1, 4));
        }
        if (random.Next(2) == 0)
        {
            Add("Capacitor",
                $"bus1=b{trunk} kv=12.47 kvar={100 * random.Next(2, 8)} conn={(random.Next(2) == 0 ? "wye" : "delta")}");
        }

        for (int crowd = random.Next(4) == 0 ? 9 : 0; crowd > 0; crowd--)
            AddBranch("b1", $"c{crowd}", crowd % 3 + 1);
        if (random.Next(5) == 0)
            Add("Line", $"bus1=b{trunk - 1} bus2=b{trunk} linecode=three length=2 units=km");
        Add("PVSystem",
            $"bus1=b{trunk} phases=3 kv=12.47 pmpp={random.Next(200, 2000)} kva=2000 %cutout=0 vminpu=0.7 vmaxpu=1.3");
        return script.AppendLine("Set VoltageBases=[12.47 0.48 0.208]").AppendLine("CalcVoltageBases").ToString();
    }

    private void Add(string kind, FormattableString properties) =>
        script.AppendLine(Invariant($"New {kind}.e{elements++} ") + Invariant(properties));

    private string AddRegulators(string from)
    {
        for (int phase = 1; phase <= 3; phase++)
        {
            Add("Transformer",
                $"phases=1 buses=[{from}.{phase} r.{phase}] kvs=[7.2 7.2] kvas=[2000 2000] xhl=0.1 %loadloss=0.01");
            Add("RegControl", $"transformer=e{elements - 1} winding=2 vreg={random.Next(120, 124)} band=2 ptratio=60 r=1 x=2");
        }
        return "r";
    }

    private void AddBranch(string from, string to, int phase)
    {
        switch (random.Next(6))
        {
            case 0:
                Add("Transformer",
                    $"buses=[{from} {to}] conns=[delta delta] kvs=[12.47 0.48] kvas=[300 300] xhl=3 %noloadloss=0.2");
                AddDevices(to, "phases=3 conn=delta kv=0.48", 80);
                AddDevices($"{to}.1.2", "phases=1 conn=delta kv=0.48", 40);
                break;
            case 1:
                Add("Transformer", $"buses=[{from} {to}] conns=[delta wye] kvs=[12.47 0.48] kvas=[150 150] xhl=3");
                Add("Line", $"phases=2 bus1={to}.{phase}.0 bus2={to}h.{phase}.4 linecode=drop length=0.05 units=km");
                AddDevices($"{to}h.{phase}.4", "phases=1 kv=0.277", 15);
                break;
            case 2:
                Add("Transformer",
                    $"phases=1 windings=3 buses=[{from}.{phase} {to}.1.0 {to}.0.2] kvs=[7.2 0.12 0.12] kvas=[50 50 50]");
                script.AppendLine("~ xhl=2 xht=2 xlt=1.4");
                AddDevices($"{to}.1.2", "phases=1 conn=delta kv=0.24", 15);
                AddDevices($"{to}.1", "phases=1 kv=0.12", 6);
                break;
            case 3:
                Add("Line", $"phases=1 bus1={from}.{phase} bus2={to}.{phase} switch=yes");
                AddDevices($"{to}.{phase}", "phases=1 kv=7.2", 150);
                break;
            default:
                Add("Line",
                    $"phases=1 bus1={from}.{phase} bus2={to}.{phase} linecode=one length={random.Between(0.5, 3):F2} units=km");
                AddDevices($"{to}.{phase}", "phases=1 kv=7.2", 150);
                break;
        }
    }

    private void AddDevices(string bus, string connection, double kw)
    {
        string[] models =
            ["1", "1 vminpu=0.7 vmaxpu=1.3", "2", "3", "4 cvrwatts=0.8 cvrvars=3", "5", "8 zipv=[0.3 0.3 0.4 0.5 0.2 0.3 0.6]"];
        string Model() => models[random.Next(models.Length)];
        if (random.Next(4) > 0)
        {
            Add("Load",
                $"bus1={bus} {connection} kw={random.Between(0.2, 1) * kw:F1} pf=0.93 model={Model()}");
        }

        if (random.Next(3) == 0)
        {
            Add("PVSystem",
                $"bus1={bus} {connection} pmpp={random.Between(0.5, 2) * kw:F1} kva={2 * kw} %cutout=0 vminpu=0.7 vmaxpu=1.3");
        }
    }
}
