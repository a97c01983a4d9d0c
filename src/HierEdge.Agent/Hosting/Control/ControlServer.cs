using System.Net.Sockets;
using System.Text.Json;
using System.Threading.Channels;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Hosting.Control;

/// <summary>Answers commands over the socket, one request to a connection.</summary>
internal sealed class ControlServer(RequestHandler handler, string directory, HostServices host)
{
    private const int MaxClients = 8;

    private static readonly TimeSpan MaxExchangeTime = TimeSpan.FromMinutes(10);

    /// <summary>No commit can run while a backup is sent, so a command that stops reading is given up after this long.</summary>
    private static readonly TimeSpan MaxBackupStall = TimeSpan.FromSeconds(30);

    // Each answer that is under way has one place here, and a pause takes all of them.
    private readonly Channel<bool> answering = Channel.CreateBounded<bool>(MaxClients);

    /// <summary>Change it only within <see cref="WhilePausedAsync"/>.</summary>
    public RequestHandler Handler { get; set; } = handler;

    /// <summary>Waits for the answers that are under way, and then does some work, for which new requests wait in turn.</summary>
    public async Task WhilePausedAsync(Func<Task> work, CancellationToken stopping)
    {
        var taken = 0;
        try
        {
            for (; taken < MaxClients; taken++)
                await answering.Writer.WriteAsync(true, stopping);
            await work();
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            // The agent is stopping, so the work is no longer needed.
        }
        finally
        {
            for (; taken > 0; taken--)
                answering.Reader.TryRead(out _);
        }
    }

    public async Task RunAsync(CancellationToken stopping)
    {
        using var listener = Listen();
        using var accepting = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        Task[] acceptors = [.. Enumerable.Range(0, MaxClients).Select(_ => AcceptAsync(listener, accepting.Token))];

        // If one acceptor fails, all of them stop, so that the failure is reported and they are started again.
        await Task.WhenAny(acceptors);
        accepting.Cancel();
        await Task.WhenAll(acceptors);
    }

    private Socket Listen()
    {
        try
        {
            return ControlSocket.Listen(directory);
        }
        catch (Exception failure) when (failure is SocketException or IOException or UnauthorizedAccessException)
        {
            throw new FailureException($"Commands cannot reach the agent at {ControlSocket.PathIn(directory)}: {failure.Message}", failure);
        }
    }

    private async Task AcceptAsync(Socket listener, CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested)
        {
            try
            {
                await using var client = new NetworkStream(await listener.AcceptAsync(stopping), ownsSocket: true);
                using var limit = CancellationTokenSource.CreateLinkedTokenSource(stopping);
                limit.CancelAfter(MaxExchangeTime);
                if (await AnswerAsync(client, limit.Token) is { } reply)
                    await JsonSerializer.SerializeAsync(client, reply, ControlJson.Default.Reply, limit.Token);
            }
            catch (Exception failure) when (failure is OperationCanceledException or IOException or ObjectDisposedException)
            {
                // The command went away, or the agent is stopping.
            }
        }
    }

    /// <summary>Null if the answer has been sent already.</summary>
    private async Task<Reply?> AnswerAsync(NetworkStream client, CancellationToken cancellation)
    {
        try
        {
            var request = await JsonSerializer.DeserializeAsync(client, ControlJson.Default.Request, cancellation)
                ?? throw new JsonException();
            await answering.Writer.WriteAsync(true, cancellation);
            try
            {
                if (request is not BackupRequest)
                    return await host.RunBlockingAsync(() => Handler.Answer(request));
                client.WriteTimeout = (int)MaxBackupStall.TotalMilliseconds;
                await using var closing = cancellation.Register(client.Close);
                await host.RunBlockingAsync(() => Handler.SendBackup(client));
                return null;
            }
            finally
            {
                answering.Reader.TryRead(out _);
            }
        }
        catch (Exception failure) when (failure is JsonException or NotSupportedException)
        {
            return new Reply { Error = "The running agent does not know this request. Restart it after an upgrade." };
        }
        catch (Exception failure) when (failure is not OperationCanceledException)
        {
            return new Reply { Error = failure.Message, IsBadInput = failure is InputException };
        }
    }
}
