using Microsoft.AspNetCore.Components;
using Microsoft.AspNetCore.Components.Web;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging.Abstractions;
using RadialOpf.Server.Web.Parts;

namespace RadialOpf.Server.Web.Serving;

/// <summary>Renders components to plain HTML, the same way for a response as for a report.</summary>
internal static class Html
{
    private static readonly ServiceProvider NoServices = new ServiceCollection().BuildServiceProvider();

    public static async Task<IResult> PageAsync<TPage, TModel>(
        this HttpContext context, string title, TModel model, int status = StatusCodes.Status200OK,
        IReadOnlyList<Asset>? assets = null)
        where TPage : View<TModel> =>
        TypedResults.Content(
            await RenderAsync(new Frame(title, context.Features.Get<Visitor>(), Body<TPage, TModel>(model))
            {
                Assets = assets ?? Asset.Common,
            }),
            "text/html; charset=utf-8", statusCode: status);

    public static RenderFragment Body<TPage, TModel>(TModel model) where TPage : View<TModel> => builder =>
    {
        builder.OpenComponent<TPage>(0);
        builder.AddComponentParameter(1, nameof(View<>.Model), model);
        builder.CloseComponent();
    };

    public static async Task<string> RenderAsync(Frame frame)
    {
        await using var renderer = new HtmlRenderer(NoServices, NullLoggerFactory.Instance);
        ParameterView parameters = ParameterView.FromDictionary(
            new Dictionary<string, object?> { [nameof(Shell.Model)] = frame });
        return await renderer.Dispatcher.InvokeAsync(
            async () => (await renderer.RenderComponentAsync<Shell>(parameters)).ToHtmlString());
    }
}
