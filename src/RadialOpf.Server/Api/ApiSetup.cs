using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.OpenApi;
using RadialOpf.Formats.Documents;

namespace RadialOpf.Server.Api;

/// <summary>What all routes of the API share: their prefix, their JSON and their OpenAPI document.</summary>
internal static class ApiSetup
{
    private const string Version = "v1";

    public static IServiceCollection AddApi(this IServiceCollection services) => services
        .Configure<RouteHandlerOptions>(routes => routes.ThrowOnBadRequest = true)
        .ConfigureHttpJsonOptions(json =>
        {
            json.SerializerOptions.PropertyNamingPolicy = DocumentWriter.ResultOptions.PropertyNamingPolicy;
            json.SerializerOptions.NumberHandling = DocumentWriter.ResultOptions.NumberHandling;
            foreach (JsonConverter converter in DocumentWriter.ResultOptions.Converters)
                json.SerializerOptions.Converters.Add(converter);
        })
        .AddOpenApi(Version, options => options.AddDocumentTransformer((document, _, _) =>
        {
            document.Info = new OpenApiInfo { Title = "RadialOpf", Version = Version };
            document.Servers = [];
            document.AddComponent<IOpenApiSecurityScheme>(
                "token", new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = "bearer" });
            document.Security = [new OpenApiSecurityRequirement { [new OpenApiSecuritySchemeReference("token", document)] = [] }];
            return Task.CompletedTask;
        }));

    /// <summary>Returns the group to add routes to.</summary>
    public static RouteGroupBuilder MapApi(this WebApplication app)
    {
        app.MapOpenApi("/api/{documentName}/openapi.json");
        return app.MapGroup($"/api/{Version}").WithTags("RadialOpf")
            .ProducesProblem(StatusCodes.Status401Unauthorized)
            .ProducesProblem(StatusCodes.Status503ServiceUnavailable);
    }
}
