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

/// <summary>A fact that starts clusters of processes, or otherwise takes long. <c>.ci/run</c> runs it.</summary>
public sealed class LongFactAttribute : FactAttribute
{
    public LongFactAttribute() => Skip = Reason;

    /// <summary>Null when long tests are to run.</summary>
    public static string? Reason => Repository.SkipUnless(false, "Takes long: set RADIALOPF_NO_SKIPS=1 to run it.");
}

/// <inheritdoc cref="LongFactAttribute"/>
public sealed class LongTheoryAttribute : TheoryAttribute
{
    public LongTheoryAttribute() => Skip = LongFactAttribute.Reason;
}

/// <summary>A theory that runs the semidefinite solver CSDP.</summary>
public sealed class CsdpTheoryAttribute : TheoryAttribute
{
    public CsdpTheoryAttribute() =>
        Skip = Repository.SkipUnless(Tool.IsOnPath("csdp"), "Needs csdp on PATH (Debian's coinor-csdp).");
}

/// <summary>A fact that runs GDAL's programs.</summary>
public sealed class GdalFactAttribute : FactAttribute
{
    public GdalFactAttribute() =>
        Skip = Repository.SkipUnless(Tool.IsOnPath("ogrinfo"), "Needs GDAL on PATH (Debian's gdal-bin).");
}
