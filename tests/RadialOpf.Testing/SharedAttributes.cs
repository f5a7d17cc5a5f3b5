using Xunit;

namespace RadialOpf.Testing;

/// <summary>A fact that reads <c>../shared/feeders</c>.</summary>
public sealed class SharedFactAttribute : FactAttribute
{
    public SharedFactAttribute() => Skip = Repository.SkipWithoutShared();
}

/// <summary>A theory that reads <c>../shared/feeders</c>.</summary>
public sealed class SharedTheoryAttribute : TheoryAttribute
{
    public SharedTheoryAttribute() => Skip = Repository.SkipWithoutShared();
}
