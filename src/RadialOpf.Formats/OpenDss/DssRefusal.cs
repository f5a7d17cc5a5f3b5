namespace RadialOpf.Formats.OpenDss;

/// <summary>
/// Something that is good OpenDSS and is not modelled. Unlike a mistake it does not end the reading: all are listed at the end,
/// except those of elements that are disabled by then.
/// </summary>
internal sealed class DssRefusal(string what, string remedy) : Exception($"{what} is not modelled; {remedy}.")
{
    public const string SaveFirst = "run the script in OpenDSS, and read what Save Circuit writes";
}
