using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.RegularExpressions;

namespace RadialOpf.Testing.Cluster;

/// <summary>Stands on loopback between the nodes and one port of Azurite, and fails as real storage does.</summary>
public sealed partial class StorageProxy : IDisposable
{
    private static readonly TimeSpan Delay = TimeSpan.FromMilliseconds(200), SlowWorkDelay = TimeSpan.FromMilliseconds(500);
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly int target;
    private readonly Random random;
    private long requests, faults, largestBodyBytes;

    public StorageProxy(int target, int seed = 0)
    {
        (this.target, random) = (target, new Random(seed));
        listener.Start();
        _ = Task.Run(AcceptAsync);
    }

    public enum Fault
    {
        None,
        Throttled,
        ServerError,
        Delayed,
        CutBeforeIt,

        /// <summary>Storage carries the request out, and the answer breaks off somewhere.</summary>
        CutInItsAnswer,
    }

    public int Port => ((IPEndPoint)listener.LocalEndpoint).Port;

    /// <summary>Every connection breaks as soon as it carries a request.</summary>
    public bool IsCut { get; set; }

    /// <summary>Requests are taken and never answered.</summary>
    public bool IsSilent { get; set; }

    /// <summary>Holds up each request for a unit's result, so that a study lasts however fast the machine is.</summary>
    public bool IsSlow { get; set; }

    /// <summary>The share of requests that meet a fault, of each kind alike.</summary>
    public double FailingShare { get; set; }

    /// <summary>Chooses faults by the request's first line, before chance does.</summary>
    public Func<string, Fault> Script { get; set; } = _ => Fault.None;

    public long Requests => Interlocked.Read(ref requests);

    public long Faults => Interlocked.Read(ref faults);

    public long LargestBodyBytes => Interlocked.Read(ref largestBodyBytes);

    public void Dispose() => listener.Dispose();

    [GeneratedRegex(@"^Content-Length: *(\d+)", RegexOptions.IgnoreCase | RegexOptions.Multiline)]
    private static partial Regex ContentLength();

    /// <summary>Null when the connection ends first.</summary>
    private static async Task<string?> ReadHeadAsync(Stream from)
    {
        var (head, next) = (new StringBuilder(), new byte[1]);
        while (await from.ReadAsync(next) == 1)
        {
            if (head.Append((char)next[0]) is [.., '\r', '\n', '\r', '\n'])
                return head.ToString();
        }
        return null;
    }

    private static byte[] Refusal(Fault fault)
    {
        var (status, code) = fault == Fault.Throttled ? ("503 Server Busy", "ServerBusy") : ("500 Error", "OperationTimedOut");
        return Encoding.ASCII.GetBytes($"HTTP/1.1 {status}\r\nx-ms-error-code: {code}\r\nContent-Length: 0\r\n\r\n");
    }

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
            var link = new Link(node.GetStream(), storage.GetStream());
            await Task.WhenAny(PassRequestsAsync(link), link.PassAnswersAsync());
        }
    }

    private async Task PassRequestsAsync(Link link)
    {
        using var from = new BufferedStream(link.Node);
        while (await ReadHeadAsync(from) is { } head && !IsCut)
        {
            if (head.Contains("\r\nExpect: 100-continue", StringComparison.OrdinalIgnoreCase))
            {
                await link.Node.WriteAsync("HTTP/1.1 100 Continue\r\n\r\n"u8.ToArray());
                head = head.Replace("\r\nExpect: 100-continue", "", StringComparison.OrdinalIgnoreCase);
            }
            byte[] body = new byte[
                ContentLength().Match(head) is { Success: true } stated
                    ? int.Parse(stated.Groups[1].Value, CultureInfo.InvariantCulture)
                    : 0];
            await from.ReadExactlyAsync(body);
            string line = head[..head.IndexOf('\r', StringComparison.Ordinal)];
            var (fault, share) = Choose(line, body.Length);
            if (fault == Fault.CutBeforeIt)
                return;
            if (fault is Fault.Throttled or Fault.ServerError)
                await link.Node.WriteAsync(Refusal(fault));
            if (IsSilent || fault is Fault.Throttled or Fault.ServerError)
                continue;
            if (fault == Fault.Delayed || (IsSlow && line.Contains("/work/", StringComparison.Ordinal)))
                await Task.Delay(fault == Fault.Delayed ? Delay : SlowWorkDelay);
            link.CutAtShare = fault == Fault.CutInItsAnswer ? share : null;
            await link.Storage.WriteAsync(Encoding.Latin1.GetBytes(head));
            await link.Storage.WriteAsync(body);
        }
    }

    private (Fault Fault, double Share) Choose(string line, int bodyBytes)
    {
        lock (random)
        {
            Fault fault = Script(line);
            if (fault == Fault.None && random.NextDouble() < FailingShare)
                fault = (Fault)random.Next(1, Enum.GetValues<Fault>().Length);
            requests++;
            faults += fault == Fault.None ? 0 : 1;
            largestBodyBytes = Math.Max(largestBodyBytes, bodyBytes);
            return (fault, random.NextDouble());
        }
    }

    private sealed class Link(NetworkStream node, NetworkStream storage)
    {
        public NetworkStream Node => node;

        public NetworkStream Storage => storage;

        /// <summary>How much of the next answer gets through.</summary>
        public double? CutAtShare { get; set; }

        public async Task PassAnswersAsync()
        {
            byte[] buffer = new byte[1 << 16];
            long left = long.MaxValue;
            for (int count; left > 0 && (count = await storage.ReadAsync(buffer)) > 0; left -= count)
            {
                if (CutAtShare is { } share)
                {
                    Match stated = ContentLength().Match(Encoding.Latin1.GetString(buffer, 0, count));
                    long bodyBytes = stated.Success ? long.Parse(stated.Groups[1].Value, CultureInfo.InvariantCulture) : 0;
                    (left, CutAtShare) = ((long)(share * Math.Max(count, bodyBytes)), null);
                }
                await node.WriteAsync(buffer.AsMemory(0, (int)Math.Min(count, left)));
            }
        }
    }
}
