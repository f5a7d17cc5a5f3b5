using System.Globalization;
using System.Net;
using System.Security.Cryptography;
using System.Text;

namespace RadialOpf.Client;

/// <summary>
/// The HTTP API of <c>radialopf serve</c>. One client may be shared between threads. Every method throws
/// <see cref="RadialOpfException"/> when the server refuses, or stays away for longer than <see cref="Patience"/>.
/// </summary>
public sealed partial class RadialOpfClient : IDisposable
{
    private static readonly TimeSpan LongestPollInterval = TimeSpan.FromSeconds(1);

    /// <summary>Stores a feeder on the server, unless it is there already, and returns its hash.</summary>
    /// <param name="json">The text of a RadialOpf feeder file.</param>
    /// <param name="cancellation">Stops the request.</param>
    public async Task<string> UploadFeederAsync(string json, CancellationToken cancellation = default)
    {
        byte[] document = Encoding.UTF8.GetBytes(json);
        string hash = Convert.ToHexStringLower(SHA256.HashData(document));
        try
        {
            await SendAsync(HttpMethod.Head, $"feeders/{hash}", null, IgnoreAsync, cancellation);
            return hash;
        }
        catch (RadialOpfException error) when (error.Status == HttpStatusCode.NotFound)
        {
            return (await SendAsync(HttpMethod.Post, "feeders", document, ReadJsonAsync<FeederInfo>, cancellation)).Hash;
        }
    }

    /// <summary>The text of a stored feeder.</summary>
    public Task<string> GetFeederAsync(string hash, CancellationToken cancellation = default) =>
        SendAsync(
            HttpMethod.Get, $"feeders/{Segment(hash)}", null, (content, token) => content.ReadAsStringAsync(token), cancellation);

    /// <summary>
    /// Starts a study. Safe to repeat: the same study gets the same id, one that is running or complete is left alone, and
    /// any other carries on.
    /// </summary>
    public Task<StudyInfo> SubmitAsync(StudySubmission study, CancellationToken cancellation = default) =>
        SendAsync<StudyInfo>(HttpMethod.Post, "studies", study, cancellation);

    /// <summary>One page of studies, the newest first.</summary>
    /// <param name="limit">The most studies on the page, 1 to 200.</param>
    /// <param name="cursor">The <see cref="StudyPage.Next"/> of the page before.</param>
    /// <param name="cancellation">Stops the request.</param>
    public Task<StudyPage> ListStudiesAsync(int limit = 50, string? cursor = null, CancellationToken cancellation = default) =>
        GetAsync<StudyPage>(
            string.Create(CultureInfo.InvariantCulture, $"studies?limit={limit}&cursor={Uri.EscapeDataString(cursor ?? "")}"),
            cancellation);

    /// <summary>A study's progress.</summary>
    public Task<StudyInfo> GetStudyAsync(string study, CancellationToken cancellation = default) =>
        GetAsync<StudyInfo>($"studies/{Segment(study)}", cancellation);

    /// <summary>Waits until a study is no longer running. Cancelling ends the wait, and not the study.</summary>
    public async Task<StudyInfo> WaitAsync(
        string study, Action<StudyInfo>? onProgress = null, CancellationToken cancellation = default)
    {
        for (TimeSpan pause = LongestPollInterval / 20; ; pause = Min(pause * 1.3, LongestPollInterval))
        {
            StudyInfo info = await GetStudyAsync(study, cancellation);
            onProgress?.Invoke(info);
            if (info.State != StudyState.Running)
                return info;
            await Task.Delay(pause, Time, cancellation);
        }
    }

    /// <summary>Stops a running study. Its finished work is kept.</summary>
    public Task<StudyInfo> CancelAsync(string study, CancellationToken cancellation = default) =>
        SendAsync<StudyInfo>(HttpMethod.Post, $"studies/{Segment(study)}/cancel", null, cancellation);

    /// <summary>
    /// Computes what a study lacks: work that is missing or failed, and damaged tables. If another engine has published its
    /// results, they stay as they are, and the answer is a new study with its own id.
    /// </summary>
    public Task<StudyInfo> ResumeAsync(string study, CancellationToken cancellation = default) =>
        SendAsync<StudyInfo>(HttpMethod.Post, $"studies/{Segment(study)}/resume", null, cancellation);

    /// <summary>
    /// Checks a finished study's files, and starts writing them again if any is damaged. It never starts a new study, and so is
    /// refused for a damaged study of another engine.
    /// </summary>
    public Task<StudyInfo> RepairAsync(string study, CancellationToken cancellation = default) =>
        SendAsync<StudyInfo>(HttpMethod.Post, $"studies/{Segment(study)}/repair", null, cancellation);

    /// <summary>Removes a study that is not running, with its tables.</summary>
    public Task DeleteAsync(string study, CancellationToken cancellation = default) =>
        SendAsync(HttpMethod.Delete, $"studies/{Segment(study)}", null, IgnoreAsync, cancellation);

    /// <summary>Opens a result of a complete or incomplete study. The caller disposes of the stream.</summary>
    /// <param name="study">The study's id.</param>
    /// <param name="file"><c>manifest.json</c>, or a table that it lists, such as <c>c1_margin.parquet</c>.</param>
    /// <param name="cancellation">Stops the request.</param>
    public Task<Stream> OpenFileAsync(string study, string file, CancellationToken cancellation = default) => SendAsync(
        HttpMethod.Get, $"studies/{Segment(study)}/files/{Segment(file)}", null,
        (content, token) => content.ReadAsStreamAsync(token), cancellation);

    /// <summary>The silos, and what each is doing.</summary>
    public async Task<IReadOnlyList<SiloInfo>> ListSilosAsync(CancellationToken cancellation = default) =>
        (await GetAsync<SiloList>("silos", cancellation)).Silos;
}
