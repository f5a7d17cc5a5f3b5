using Microsoft.Extensions.Hosting;

namespace RadialOpf.Server.Local;

/// <summary>Leaves Ctrl-C and SIGTERM to the program that started the host.</summary>
internal sealed class CallersLifetime : IHostLifetime
{
    public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
