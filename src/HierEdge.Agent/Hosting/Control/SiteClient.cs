using System.Net.Sockets;
using System.Text.Json;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Platform.Disk;
using HierEdge.Agent.Storage;
using HierEdge.Agent.Storage.Files;

namespace HierEdge.Agent.Hosting.Control;

/// <summary>A command's way to the store: through the running agent, or by opening the store itself if none runs.</summary>
internal sealed class SiteClient(Site site, HostServices host) : IDisposable
{
    private static readonly TimeSpan RetryInterval = TimeSpan.FromMilliseconds(100);
    private const int MaxRetries = 100;

    private SiteStore? store;

    public static bool HasStore(Site site)
    {
        try
        {
            return Directory.EnumerateFileSystemEntries(site.StorageDirectory).Any()
                && Store.Exists(RealDisk.Instance, site.StorageDirectory);
        }
        catch (UnauthorizedAccessException)
        {
            throw new FailureException($"No permission to read {site.StorageDirectory}. Use sudo.");
        }
        catch (DirectoryNotFoundException)
        {
            return false;
        }
    }

    public static bool IsAgentRunning(Site site)
    {
        using var socket = ControlSocket.Connect(site.StorageDirectory);
        return socket is not null;
    }

    /// <summary>Opens the store, waiting a little for a command that has it. Null if an agent has it.</summary>
    public static async Task<SiteStore?> OpenUnlessRunningAsync(Site site, HostServices host, CancellationToken cancellation)
    {
        for (var attempt = 0; !IsAgentRunning(site); attempt++)
        {
            try
            {
                return SiteStore.Open(site, host);
            }
            catch (StoreInUseException) when (attempt < MaxRetries)
            {
                await Task.Delay(RetryInterval, host.Time, cancellation);
            }
            catch (StoreInUseException)
            {
                throw new FailureException($"Another hieredge is using {site.StorageDirectory}. Wait for it to finish, or stop it.");
            }
        }
        return null;
    }

    public async Task<Reply> AskAsync(Request request, CancellationToken cancellation)
    {
        store ??= await OpenUnlessRunningAsync(site, host, cancellation);
        return store is null ? await AskAgentAsync(request, cancellation) : new RequestHandler(store, agent: null).Answer(request);
    }

    /// <summary>Never opens the store, so a command that goes on for long cannot keep a restarting agent out of it.</summary>
    public async Task<Reply> AskAgentAsync(Request request, CancellationToken cancellation)
    {
        var reply = await SendAsync(request, cancellation);
        return reply.Error is not { } error ? reply : throw (reply.IsBadInput ? new InputException(error) : new FailureException(error));
    }

    public void Dispose() => store?.Dispose();

    private async Task<Reply> SendAsync(Request request, CancellationToken cancellation)
    {
        const string lost = "The agent stopped before it answered. Try again.";
        try
        {
            using var socket = ControlSocket.Connect(site.StorageDirectory) ?? throw new FailureException(lost);
            await using var stream = new NetworkStream(socket);
            await JsonSerializer.SerializeAsync(stream, request, ControlJson.Default.Request, cancellation);
            socket.Shutdown(SocketShutdown.Send);
            return await JsonSerializer.DeserializeAsync(stream, ControlJson.Default.Reply, cancellation) ?? throw new JsonException();
        }
        catch (Exception failure) when (failure is JsonException or IOException or SocketException)
        {
            throw new FailureException(lost);
        }
    }
}
