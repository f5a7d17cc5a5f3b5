using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using RadialOpf.Core.Linear;
using RadialOpf.Core.Network;
using RadialOpf.Grains.Silo;
using RadialOpf.Server.Api;
using RadialOpf.Server.Local;
using RadialOpf.Server.Startup;
using RadialOpf.Storage.Blobs;
using RadialOpf.Studies.Execution;
using RadialOpf.Studies.Planning;
using RadialOpf.Testing;

namespace RadialOpf.Cluster.Tests.Scheduling;

/// <summary>The silo of a server on a folder, in which a test can hold work up or make it crash.</summary>
public sealed class FaultySilo : IAsyncLifetime, IDisposable
{
    private readonly ConcurrentQueue<string> warnings = new();
    private IHost host = null!;

    public TempFolder Folder { get; } = new();

    /// <summary>The name of the feeder whose work throws.</summary>
    public string? Crashing { get; set; }

    /// <summary>All work waits for this.</summary>
    public Task Gate { get; set; } = Task.CompletedTask;

    public IGrainFactory Grains => host.Services.GetRequiredService<IGrainFactory>();

    internal StudyService Service => host.Services.GetRequiredService<StudyService>();

    internal IBlobStore Store => new FolderBlobStore(Folder.Root);

    public async Task InitializeAsync()
    {
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(null);
        builder.AddFolderSilo(new ServerSettings { Storage = Folder.Root, Threads = 1 }, Store);
        builder.Services.AddSingleton<IHostLifetime, CallersLifetime>().AddSingleton(new ApiLimits()).AddSingleton<StudyService>()
            .AddSingleton<IWorkHost>(
                services => new CrashingHost(this, ActivatorUtilities.CreateInstance<SiloWorkHost>(services)));
        builder.Logging.AddProvider(new Listener(warnings));
        host = builder.Build();
        await host.StartAsync();
    }

    public async Task DisposeAsync()
    {
        await host.StopAsync();
        host.Dispose();
    }

    public void Dispose() => Folder.Dispose();

    public int FailedStateWrites(string study) =>
        warnings.Count(line => line.StartsWith($"Study {study} could not store", StringComparison.Ordinal));

    internal Task<StudyRequest> RequestAsync(string yaml) =>
        new StudyResolver(StudyFile.Parse(yaml), Folder.Root).ResolveAsync(Service.AddFeederAsync, 1, CancellationToken.None);

    private sealed class Listener(ConcurrentQueue<string> lines) : ILoggerProvider, ILogger
    {
        public ILogger CreateLogger(string categoryName) => this;

        public IDisposable? BeginScope<TState>(TState state) where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => logLevel == LogLevel.Warning;

        public void Log<TState>(
            LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter) =>
            lines.Enqueue(formatter(state, exception));

        public void Dispose()
        {
        }
    }

    private sealed class CrashingHost(FaultySilo silo, IWorkHost real) : IWorkHost
    {
        public async Task<Feeder> GetFeederAsync(string hash)
        {
            await silo.Gate;
            Feeder feeder = await real.GetFeederAsync(hash);
            return feeder.Name == silo.Crashing ? throw new InvalidOperationException("A planted fault.") : feeder;
        }

        public Task<ScreenResult> ScreenAsync(string hash, ScreenQuery query) => real.ScreenAsync(hash, query);

        public Task<T> ComputeAsync<T>(Func<T> compute, CancellationToken cancellation) =>
            real.ComputeAsync(compute, cancellation);
    }
}
