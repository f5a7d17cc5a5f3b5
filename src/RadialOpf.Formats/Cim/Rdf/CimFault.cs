using RadialOpf.Core;

namespace RadialOpf.Formats.Cim;

/// <summary>A cause and its remedy, apart from the object at fault, so that objects with one cause are listed together.</summary>
internal sealed class CimFault(CimObject at, string cause) : Exception(cause)
{
    public CimObject At { get; } = at;

    public InputException ToInputException() => new($"{At.Label}: {Message}", At.Line, At.Document);
}
