using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;
using RadialOpf.Client;
using RadialOpf.Core;
using RadialOpf.Server.Api;
using RadialOpf.Server.Web.Pages;
using RadialOpf.Server.Web.Submitting;
using RadialOpf.Server.Web.Views;

namespace RadialOpf.Server.Web.Serving;

/// <summary>The pages that only a cluster has: signing in, and starting, following and stopping studies.</summary>
internal static class ClusterPages
{
    private const int StudiesPerPage = 25;

    public static ApiException ReadOnly() =>
        new(StatusCodes.Status403Forbidden,
            "You signed in with the read-only token. Sign in with the full token to change anything.");

    public static void MapClusterPages(this RouteGroupBuilder pages)
    {
        pages.MapGet(PageGuard.SignInPath, async (HttpContext context, string? next) => context.Features.Get<Visitor>() is null
            ? await context.PageAsync<SignInPage, Message>("Sign in", new Message(Local(next), null))
            : SeeOther(context, Local(next)));
        pages.MapPost(PageGuard.SignInPath, SignInAsync)
            .WithMetadata(new Microsoft.AspNetCore.Mvc.RequestSizeLimitAttribute(1 << 16));
        pages.MapPost(PageGuard.SignOutPath, (HttpResponse response) =>
        {
            Sessions.SignOut(response.HttpContext);
            return SeeOther(response.HttpContext, "/");
        });

        pages.MapGet("/", async (HttpContext context, StudyService service, string? cursor) =>
        {
            StudyPage page = await service.ListAsync(StudiesPerPage, cursor);
            IReadOnlyList<SiloInfo> silos = await service.ListSilosAsync();
            return await context.PageAsync<StudiesPage, ClusterView>("Studies", new(page.Studies, silos, CanWrite(context))
            {
                Older = page.Next is null ? null : new Address("/").With("cursor", page.Next),
            });
        });
        pages.MapGet("/studies/new", (HttpRequest request) => CanWrite(request.HttpContext)
            ? request.HttpContext.PageAsync<SubmitPage, Message>("New study", new Message(UploadedStudy.Starter, null))
            : throw ReadOnly());
        pages.MapPost("/studies", SubmitAsync);
        pages.MapGet("/studies/{id}/progress", async (string id, HttpContext context, StudyService service) =>
            await service.GetAsync(id) is { State: not (StudyState.Complete or StudyState.Incomplete) } study
                ? await context.PageAsync<ProgressPage, ClusterView>(
                    study.Name, new([study], await service.ListSilosAsync(), CanWrite(context)))
                : SeeOther(context, $"{Address.OfStudy(id)}"));
        pages.MapPost("/studies/{id}/cancel", async (string id, HttpContext context, StudyService service) =>
            Follow(context, await service.CancelAsync(id)));
        pages.MapPost("/studies/{id}/resume", async (string id, HttpContext context, StudyService service) =>
            Follow(context, await service.ResumeAsync(id)));
    }

    private static async Task<IResult> SignInAsync(HttpContext context, Sessions sessions)
    {
        IFormCollection form = await ReadFormAsync(context.Request);
        return sessions.SignIn(context, form["token"].ToString().Trim())
            ? SeeOther(context, Local(form["next"]))
            : await context.PageAsync<SignInPage, Message>(
                "Sign in", new Message(Local(form["next"]), "That is not one of this server's tokens."),
                StatusCodes.Status403Forbidden);
    }

    private static async Task<IResult> SubmitAsync(HttpContext context, StudyService service, ApiLimits limits)
    {
        string yaml = UploadedStudy.Starter;
        bool isOwnFile = true;
        try
        {
            IFormCollection form = await ReadFormAsync(context.Request);
            isOwnFile = form.ContainsKey("study");
            string study = isOwnFile ? yaml = form["study"].ToString() : FolderForm.ToStudy(form);
            return Follow(context, await UploadedStudy.SubmitAsync(study, form.Files, service, context.RequestAborted));
        }
        catch (Exception error) when (error is InputException or ApiException or BadHttpRequestException)
        {
            var (status, detail) = Problems.Describe(error);

            // The form's user never saw the one line of study file that was written for it.
            if (!isOwnFile && detail.Split("line 1: ", 2) is ["" or "study.yaml, ", var problem])
                detail = problem;
            if (status == StatusCodes.Status413PayloadTooLarge)
            {
                detail = $"The files exceed the server's limit of {limits.UploadMegabytes} MB. " +
                    "Send them with 'radialopf run --server'.";
            }
            return await context.PageAsync<SubmitPage, Message>("New study", new Message(yaml, detail), status);
        }
    }

    private static async Task<IFormCollection> ReadFormAsync(HttpRequest request)
    {
        try
        {
            var limits = new FormOptions { ValueCountLimit = UploadedStudy.MaxFiles, MultipartBodyLengthLimit = long.MaxValue };
            return await request.ReadFormAsync(limits, request.HttpContext.RequestAborted);
        }
        catch (Exception error)
            when (error is InvalidDataException or InvalidOperationException or (IOException and not BadHttpRequestException))
        {
            throw new InputException($"The form cannot be read, or has over {UploadedStudy.MaxFiles:N0} files. {error.Message}");
        }
    }

    private static bool CanWrite(HttpContext context) => context.Features.GetRequiredFeature<Visitor>().CanWrite;

    // Anyone can write a link to the sign-in page, so what follows it must be one of our own pages.
    private static string Local(string? url) =>
        RedirectHttpResult.IsLocalUrl(url) && url[0] == '/' && url.All(letter => letter is > ' ' and <= '~') ? url : "/";

    private static StatusCodeHttpResult Follow(HttpContext context, StudyInfo study) =>
        SeeOther(context, $"{Address.OfStudy(study.Study, "/progress")}");

    private static StatusCodeHttpResult SeeOther(HttpContext context, string url)
    {
        context.Response.Headers.Location = url;
        return TypedResults.StatusCode(StatusCodes.Status303SeeOther);
    }
}
