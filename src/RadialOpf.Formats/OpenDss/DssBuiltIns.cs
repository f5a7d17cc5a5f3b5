namespace RadialOpf.Formats.OpenDss;

/// <summary>The objects that every OpenDSS circuit starts with, by the values that matter here.</summary>
internal static class DssBuiltIns
{
    private static readonly Dictionary<string, (string Property, string Value)[]> Objects = List();

    /// <summary>The properties of the built-in object of this name, or null if there is none.</summary>
    public static (string Property, string Value)[]? Find(string fullName) => Objects.GetValueOrDefault(fullName);

    private static Dictionary<string, (string, string)[]> List()
    {
        var objects = new Dictionary<string, (string, string)[]>(StringComparer.OrdinalIgnoreCase)
        {
            ["LoadShape.default"] =
            [
                ("mult", ".677 .6256 .6087 .5833 .58028 .6025 .657 .7477 .832 .88 .94 .989 .985 .98 .9898 .999 1 .958 .936 " +
                    ".913 .876 .876 .828 .756"),
            ],
            ["GrowthShape.default"] = [("year", "1 20"), ("mult", "1.025 1.025")],
        };
        foreach (string name in "default defaultload defaultgen defaultvsource linear pwm6 dc6".Split(' '))
            objects["Spectrum." + name] = [];
        foreach (var (names, least) in new[]
        {
            ("a d definite ov1547 uv1547", "1"), ("tlink klink", "2"), ("mod_inv very_inv ext_inv", "1.1"),
        })
        {
            foreach (string name in names.Split(' '))
                objects["TCC_Curve." + name] = [("c_array", least)];
        }
        return objects;
    }
}
