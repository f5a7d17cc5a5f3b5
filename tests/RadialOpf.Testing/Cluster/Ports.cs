using System.Net;
using System.Net.Sockets;

namespace RadialOpf.Testing.Cluster;

public static class Ports
{
    // Below the range from which systems give ports to outgoing connections, so a port stays free until its process has started.
    private static int last = 12_000 + (Environment.ProcessId % 80 * 200);

    /// <summary>A free loopback port, and never the same one twice.</summary>
    public static int Next()
    {
        while (true)
        {
            int port = Interlocked.Increment(ref last);
            try
            {
                using var listener = new TcpListener(IPAddress.Loopback, port);
                listener.Start();
                return port;
            }
            catch (SocketException error) when (error.SocketErrorCode == SocketError.AddressAlreadyInUse)
            {
                // The next one, then.
            }
        }
    }
}
