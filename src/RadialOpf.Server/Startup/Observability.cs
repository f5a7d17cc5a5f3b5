using System.Text.Encodings.Web;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Console;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using RadialOpf.Grains.Silo;
using RadialOpf.Server.Api;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Server.Startup;

/// <summary>Logs, metrics and probes, which every role has.</summary>
internal static class Observability
{
    private const string TimeFormat = "yyyy-MM-dd'T'HH:mm:ss.fff'Z'";
    private static readonly JsonWriterOptions Readable = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static void AddObservability(this IHostApplicationBuilder host, LogFormat format)
    {
        AddLogs(host.Logging, format);
        host.Services.AddSingleton<LogSwitch>().AddOpenTelemetry()
            .ConfigureResource(resource => resource.AddService("radialopf", serviceVersion: Hashes.Engine))
            .WithMetrics(metrics =>
            {
                metrics.AddMeter(GridMetrics.MeterName, "System.Runtime").AddPrometheusExporter();
                // The exporter reads this variable itself, but without it would send to a default address.
                if (!string.IsNullOrEmpty(Environment.GetEnvironmentVariable("OTEL_EXPORTER_OTLP_ENDPOINT")))
                    metrics.AddOtlpExporter();
            });
        host.Configuration.AddOpenTelemetryVariables();
    }

    /// <summary>Refuses all but the probes while a front end has no cluster to ask.</summary>
    public static void UseWaitingForWorker(this WebApplication app)
    {
        Readiness readiness = app.Services.GetRequiredService<Readiness>();
        app.Use((context, next) => readiness.HasJoined || context.Request.Path.Value is "/healthz" or "/readyz"
            ? next(context)
            : Problems.WriteAsync(context, StatusCodes.Status503ServiceUnavailable, "The cluster has no worker yet. Start one."));
    }

    public static void MapObservability(this WebApplication app)
    {
        app.MapGet("/healthz", () => TypedResults.Text("ok")).AllowAnonymous().ExcludeFromDescription();
        app.MapGet("/readyz", async (Readiness readiness) => await readiness.FindObstacleAsync() is { } obstacle
                ? TypedResults.Text(obstacle, statusCode: StatusCodes.Status503ServiceUnavailable)
                : TypedResults.Text("ok"))
            .AllowAnonymous().ExcludeFromDescription();
        app.MapPrometheusScrapingEndpoint().ExcludeFromDescription();
        // A silo's instruments exist from its start, and not only from its first study.
        app.Lifetime.ApplicationStarted.Register(() => app.Services.GetService<GridMetrics>());
    }

    // No other variable is read as configuration, so none can open a port that the settings did not check.
    private static void AddOpenTelemetryVariables(this IConfigurationManager configuration)
    {
        IEnumerable<string> names = Environment.GetEnvironmentVariables().Keys.Cast<string>();
        foreach (string name in names.Where(name => name.StartsWith("OTEL_", StringComparison.Ordinal)))
            configuration[name] = Environment.GetEnvironmentVariable(name);
    }

    private static void AddLogs(ILoggingBuilder logging, LogFormat format)
    {
        if (format == LogFormat.None)
            return;
        logging.SetMinimumLevel(LogLevel.Warning).AddFilter("RadialOpf", LogLevel.Information)
            .AddFilter(typeof(TokenHandler).FullName, LogLevel.Warning)
            // At every start these advise the server garbage collector, and report a stall that never was.
            .AddFilter("Orleans.Runtime.Silo", LogLevel.Error)
            .AddFilter("Orleans.Runtime.Watchdog", LogLevel.Error)
            // After a pause each timer and each health check complains. The one error that gives its length is enough.
            .AddFilter("Orleans.Runtime.AsyncTimer", LogLevel.Error)
            .AddFilter("Orleans.Runtime.MembershipService.LocalSiloHealthMonitor", LogLevel.Error)
            .AddFilter("Polly", LogLevel.Error)
            // It repeats, with a stack trace, the failure to start that the command reports in a sentence.
            .AddFilter("Microsoft.Extensions.Hosting.Internal.Host", LogLevel.Critical);
        if (format == LogFormat.Json || (format == LogFormat.Auto && Console.IsErrorRedirected))
        {
            logging.AddJsonConsole(
                json => (json.UseUtcTimestamp, json.TimestampFormat, json.JsonWriterOptions) = (true, TimeFormat, Readable));
        }
        else
        {
            logging.AddSimpleConsole(
                text => (text.SingleLine, text.UseUtcTimestamp, text.TimestampFormat) = (true, true, $"{TimeFormat} "));
        }
        logging.AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);
        logging.ClearProviders().Services.AddSingleton<ConsoleLoggerProvider>().AddSingleton<ILoggerProvider>(services =>
            new PlainLogs(services.GetRequiredService<ConsoleLoggerProvider>(), services.GetRequiredService<LogSwitch>()));
    }
}
