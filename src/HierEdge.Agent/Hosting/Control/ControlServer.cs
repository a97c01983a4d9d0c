using System.Net.Sockets;
using System.Text.Json;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Hosting.Control;

/// <summary>Answers commands over the socket, one request to a connection. No failure here stops the agent.</summary>
internal sealed class ControlServer(Requests requests, string directory, HostServices machine)
{
    private const int MostClients = 8;

    private static readonly TimeSpan RetryInterval = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan LongestExchange = TimeSpan.FromMinutes(10);

    public async Task RunAsync(CancellationToken stopping)
    {
        var hasWarned = false;
        do
        {
            try
            {
                using var listener = ControlSocket.Listen(directory);
                await Task.WhenAll(Enumerable.Range(0, MostClients).Select(_ => AcceptAsync(listener, stopping)));
            }
            catch (Exception failure) when (failure is SocketException or IOException or UnauthorizedAccessException)
            {
                if (!hasWarned)
                    machine.Log.Warning($"Commands cannot reach the agent at {ControlSocket.PathIn(directory)}: {failure.Message}");
                hasWarned = true;
            }
        }
        while (await machine.Time.PauseAsync(RetryInterval, stopping));
    }

    private async Task AcceptAsync(Socket listener, CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested)
        {
            try
            {
                await using var client = new NetworkStream(await listener.AcceptAsync(stopping), ownsSocket: true);
                using var limit = CancellationTokenSource.CreateLinkedTokenSource(stopping);
                limit.CancelAfter(LongestExchange);
                var reply = await AnswerAsync(client, limit.Token);
                await JsonSerializer.SerializeAsync(client, reply, ControlJson.Default.Reply, limit.Token);
            }
            catch (Exception failure) when (failure is OperationCanceledException or IOException)
            {
                // The command went away, or we are stopping.
            }
        }
    }

    private async Task<Reply> AnswerAsync(NetworkStream client, CancellationToken cancellation)
    {
        try
        {
            var request = await JsonSerializer.DeserializeAsync(client, ControlJson.Default.Request, cancellation)
                ?? throw new JsonException();
            return await Background.RunAsync(() => requests.Answer(request));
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
