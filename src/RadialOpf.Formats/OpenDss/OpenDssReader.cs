using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>Reads an OpenDSS master file as a three-phase feeder, named after its circuit.</summary>
internal static class OpenDssReader
{
    public static ThreePhaseFeeder Read(string path) => new(DssScript.Read(path));
}
