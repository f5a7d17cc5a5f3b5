using RadialOpf.Query;

namespace RadialOpf.Server.Results;

/// <summary>Where finished studies come from: a cluster's storage, or one local folder.</summary>
internal interface IStudySource
{
    /// <summary>
    /// Throws <see cref="Api.ApiException"/> with 404 for an unknown study, and with 409 for one without tables.
    /// </summary>
    Task<StudyResults> OpenAsync(string id);
}
