using RadialOpf.Core;
using RadialOpf.Core.Profiles;
using RadialOpf.Formats.Builtin;
using RadialOpf.Formats.OpenDss;

namespace RadialOpf.Formats.Profiles;

/// <summary>Reads a year of load and PV from a CSV file, a workbook, or the load shapes of an OpenDSS script.</summary>
public static class ProfileFile
{
    /// <summary>Reads a file, or the invented year "builtin:synthetic".</summary>
    /// <exception cref="InputException">The file is missing or ambiguous, or holds too little of a year.</exception>
    public static Profile Read(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        return Read(path, new ProfileOptions()).Profile;
    }

    /// <param name="path">The file, or a built-in name.</param>
    /// <param name="options">What the user says of it.</param>
    /// <param name="open">Opens a table, perhaps one that many feeders share.</param>
    internal static ProfileReading Read(string path, ProfileOptions options, Func<string, MeasurementTable>? open = null)
    {
        bool isBuiltin = path.StartsWith(BuiltinFeeders.Prefix, StringComparison.OrdinalIgnoreCase);
        if (!isBuiltin && !path.EndsWith(".dss", StringComparison.OrdinalIgnoreCase))
        {
            string name = Path.GetFileNameWithoutExtension(path) + (options.Column is { } column ? $": {column}" : "");
            return InputException.InFile(path, () => ProfileBuilder.Build((open ?? MeasurementTable.Open)(path), name, options));
        }
        RequireNone(options, path);
        return ProfileReading.Of(!isBuiltin ? InputException.InFile(path, () => ReadShapes(path))
            : path[BuiltinFeeders.Prefix.Length..].Equals(SyntheticProfile.Name, StringComparison.OrdinalIgnoreCase)
            ? SyntheticProfile.Year
            : throw new InputException($"There is no profile '{path}'. The built-in one is builtin:{SyntheticProfile.Name}."));
    }

    internal static void RequireNone(ProfileOptions options, string name)
    {
        if (options is not { Column: null, Unit: null, UtcOffset: null, Stamps: null, Use: null, Repair: null })
        {
            throw new InputException(
                $"The profile '{name}' is no table, so the options for reading one do not apply. Leave them out.");
        }
    }

    internal static Profile WithSyntheticPv(Profile profile)
    {
        double At(DateTime time) => SyntheticProfile.PvAt(time.Month, time.Day, time.Hour);
        DateTime first = profile.FirstHour();
        return profile with
        {
            Pv = profile.StepSeconds is { } step
                ? [.. profile.Load.Select((_, place) => At(first.AddSeconds(place * step)))]
                : SyntheticProfile.PvIn(profile.AllHours()),
            Warnings =
                [.. profile.Warnings, "The profile has no pv column, so a synthetic PV shape is used. Add one for decisions."],
        };
    }

    private static Profile ReadShapes(string path)
    {
        Profile shaped = ShapeProfile.Read(path);
        Profile profile = shaped.Pv.Count > 0 ? shaped : shaped with { Pv = new double[shaped.Load.Count] };
        profile.Validate();
        return shaped.Pv.Count > 0 ? profile : WithSyntheticPv(profile);
    }
}
