using RadialOpf.Core;

namespace RadialOpf.Formats.Tables;

/// <summary>A file or worksheet that is not read yet.</summary>
/// <param name="Name">What says which table it is.</param>
/// <param name="Shown">What messages call it.</param>
/// <param name="Open">Reads it, given its columns and a list for warnings.</param>
internal sealed record NamedSheet(string Name, string Shown, Func<ColumnSet, ICollection<string>, Sheet> Open)
{
    public bool IsRemark =>
        Name.StartsWith('#') || ColumnSet.Normalize(Name) is "notes" or "readme" or "license" or "profile" or "profiles";

    /// <summary>The warning for a table that is none of the known ones.</summary>
    /// <exception cref="InputException">Its name is nearly one of them.</exception>
    public string LeaveOut(string[] known) => Spelling.Suggest(Name, known) is { Length: > 0 } suggestion
        ? throw new InputException(
            $"Unknown table '{Shown}'.{suggestion} Rename it, or start its name with # to have it left out.")
        : $"Table '{Shown}' is left out, as it is none of {string.Join(", ", known)}.";
}
