using Microsoft.AspNetCore.Http;
using RadialOpf.Studies.Results;

namespace RadialOpf.Server.Api;

/// <summary>Hands out a finished study's files, and never the whole of a damaged one, which counts as missing.</summary>
internal static class StudyFiles
{
    // Up to this size a table is checked before its first byte goes out. Damage in a larger one breaks the transfer.
    private const int CheckedFirstBytes = 16 << 20;

    public static ApiException Damaged(string id, string file) => new(
        StatusCodes.Status404NotFound,
        $"{file} of study {id} is missing or damaged in storage. 'radialopf resume {id}' computes it again.");

    public static async Task<Stream> OpenAsync(PublishedStudy study, string id, string file, CancellationToken cancellation)
    {
        var (manifest, json) = await study.FindManifestAsync(cancellation) ?? throw Damaged(id, Manifest.FileName);
        if (file == Manifest.FileName)
            return new MemoryStream(json);
        TableFile table = manifest.Tables.FirstOrDefault(candidate => candidate.File == file) ?? throw new ApiException(
            StatusCodes.Status404NotFound, $"Study {id} has no such file. {Manifest.FileName} lists its tables.");
        try
        {
            Stream content = await study.OpenAsync(table, cancellation);
            if (table.Bytes > CheckedFirstBytes)
                return content;
            await using (content)
            {
                byte[] whole = new byte[table.Bytes];
                await content.ReadExactlyAsync(whole, cancellation);
                return new MemoryStream(whole);
            }
        }
        catch (DamagedStudyException)
        {
            throw Damaged(id, file);
        }
    }
}
