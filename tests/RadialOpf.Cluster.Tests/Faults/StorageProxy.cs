using System.Net;
using System.Net.Sockets;

namespace RadialOpf.Cluster.Tests.Faults;

/// <summary>Stands between the nodes and one port of Azurite, to slow work down or to cut storage off.</summary>
internal sealed class StorageProxy : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly int target;
    private volatile bool isCut, isSlow;

    public StorageProxy(int target)
    {
        this.target = target;
        listener.Start();
        _ = Task.Run(AcceptAsync);
    }

    public int Port => ((IPEndPoint)listener.LocalEndpoint).Port;

    /// <summary>Every connection breaks as soon as it carries anything, in either direction.</summary>
    public bool IsCut { get => isCut; set => isCut = value; }

    /// <summary>Holds up each request for a unit's result, so that a study lasts however fast the machine is.</summary>
    public bool IsSlow { get => isSlow; set => isSlow = value; }

    public void Dispose() => listener.Dispose();

    private async Task AcceptAsync()
    {
        while (true)
            _ = RelayAsync(await listener.AcceptTcpClientAsync());
    }

    private async Task RelayAsync(TcpClient node)
    {
        using (node)
        using (var storage = new TcpClient { NoDelay = true })
        {
            node.NoDelay = true;
            await storage.ConnectAsync(IPAddress.Loopback, target);
            await Task.WhenAny(
                CopyAsync(node.GetStream(), storage.GetStream()), CopyAsync(storage.GetStream(), node.GetStream()));
        }
    }

    private async Task CopyAsync(NetworkStream from, NetworkStream to)
    {
        byte[] buffer = new byte[1 << 16];
        for (int count; (count = await from.ReadAsync(buffer)) > 0 && !isCut;)
        {
            if (isSlow && buffer.AsSpan(0, count).IndexOf("/work/"u8) >= 0)
                await Task.Delay(500);
            await to.WriteAsync(buffer.AsMemory(0, count));
        }
    }
}
