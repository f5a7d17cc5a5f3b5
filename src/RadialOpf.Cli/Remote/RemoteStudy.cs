using System.Text.Json;
using RadialOpf.Cli.Output;
using RadialOpf.Client;
using RadialOpf.Core;
using RadialOpf.Formats.Json;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Cli.Remote;

/// <summary>Takes a study file to a server, and follows it.</summary>
internal static class RemoteStudy
{
    public const int TransfersAtOnce = 8;

    public static Task<StudyInfo> SubmitAsync(RadialOpfClient client, string path, CancellationToken cancellation) => SubmitAsync(
        client, new StudyResolver(StudyFile.Read(path), Path.GetDirectoryName(Path.GetFullPath(path))!), path, cancellation);

    /// <summary>Reads the feeders here, uploads those that the server lacks, and starts the study.</summary>
    public static async Task<StudyInfo> SubmitAsync(
        RadialOpfClient client, StudyResolver resolver, string path, CancellationToken cancellation)
    {
        StudyRequest request = await resolver.ResolveAsync(
            (feeder, token) => client.UploadFeederAsync(FeederJson.Write(feeder), token), TransfersAtOnce, cancellation);
        // The server would find the same mistakes, but could not name their lines.
        InputException.InFile(path, () =>
        {
            request.Validate();
            return request;
        });
        return await client.SubmitAsync(
            JsonSerializer.Deserialize<StudySubmission>(request.ToJson(), RadialOpfClient.Json)!, cancellation);
    }

    public static async Task<StudyInfo> FollowAsync(
        RadialOpfClient client, string study, Terminal terminal, CancellationToken cancellation)
    {
        using var progress = new ProgressLine(terminal);
        return await client.WaitAsync(
            study, now => progress.Show(now.UnitsDone, now.Units, now.ScenariosDone, now.Failed, now.SecondsLeft), cancellation);
    }
}
