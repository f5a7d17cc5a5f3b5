namespace RadialOpf.Cli.Commands;

/// <summary>An option that is on unless it is switched off.</summary>
internal enum OnOrOff
{
    On,
    Off,
}
