using System.Net;
using System.Net.Sockets;

namespace HierEdge.Agent.Protocols.Tcp;

/// <summary>Connects to whichever address of a host answers first, so that one which drops packets does not use up all the time.</summary>
internal static class TcpDialer
{
    private const int MaxAddresses = 16;

    // RFC 8305 advises this head start for each address. The network runs on real time, even when the agent's clock is simulated.
    private static readonly TimeSpan HeadStart = TimeSpan.FromMilliseconds(250);

    /// <exception cref="SocketException">The name is unknown, or every address failed.</exception>
    public static async Task<NetworkStream> ConnectAsync(string host, int port, CancellationToken cancellation) =>
        await ConnectAsync(await Dns.GetHostAddressesAsync(host, cancellation), port, cancellation);

    /// <inheritdoc cref="ConnectAsync(string, int, CancellationToken)"/>
    public static async Task<NetworkStream> ConnectAsync(IPAddress[] addresses, int port, CancellationToken cancellation)
    {
        var untried = new Queue<IPAddress>(AlternatingFamilies(addresses).Take(MaxAddresses));
        using var dialing = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        List<Task<Socket>> attempts = [];
        SocketException? failure = null;
        try
        {
            while (untried.Count + attempts.Count > 0)
            {
                if (untried.TryDequeue(out var address))
                    attempts.Add(ConnectAsync(new IPEndPoint(address, port), dialing.Token));
                var first = Task.WhenAny(attempts);
                if (untried.Count > 0 && await Task.WhenAny(first, Task.Delay(HeadStart, TimeProvider.System, cancellation)) != first)
                    continue;
                var ended = await first;
                attempts.Remove(ended);
                try
                {
                    return new NetworkStream(await ended, ownsSocket: true);
                }
                catch (SocketException error)
                {
                    // A refusal comes from the host itself, so it says more than a missing route to its other address.
                    failure = failure?.SocketErrorCode == SocketError.ConnectionRefused ? failure : error;
                }
            }
            throw failure ?? new SocketException((int)SocketError.NoData);
        }
        finally
        {
            await dialing.CancelAsync();
            await ((Task)Task.WhenAll(attempts)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            foreach (var late in attempts.Where(attempt => attempt.IsCompletedSuccessfully))
                (await late).Dispose();
        }
    }

    private static IEnumerable<IPAddress> AlternatingFamilies(IPAddress[] addresses) =>
        addresses.GroupBy(address => address.AddressFamily).SelectMany(family => family.Index())
            .OrderBy(address => address.Index).Select(address => address.Item);

    private static async Task<Socket> ConnectAsync(IPEndPoint target, CancellationToken cancellation)
    {
        var socket = new Socket(target.AddressFamily, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            await socket.ConnectAsync(target, cancellation);
            return socket;
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }
}
