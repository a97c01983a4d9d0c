using System.Net.Sockets;
using System.Runtime.InteropServices;
using System.Text.Json;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Platform.Disk;
using HierEdge.Agent.Storage;
using HierEdge.Agent.Storage.Files;
using HierEdge.Agent.Storage.Format;

namespace HierEdge.Agent.Hosting.Control;

/// <summary>
/// A command's way to the store: through the running agent, or by opening the store itself if none runs. A request that only looks
/// gets a preview, which cannot write to the store's folder.
/// </summary>
internal sealed class SiteClient(Site site, HostServices host) : IDisposable
{
    private static readonly TimeSpan RetryInterval = TimeSpan.FromMilliseconds(100);
    private const int MaxRetries = 100;
    private const string Lost = "The agent stopped before it answered. Try again.";

    private SiteStore? store;
    private bool isPreview;

    public static bool HasStore(Site site)
    {
        ControlSocket.RequireAccess(site.StorageDirectory);
        try
        {
            return Directory.EnumerateFileSystemEntries(site.StorageDirectory).Any()
                && Store.Exists(RealDisk.Instance, site.StorageDirectory);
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

    /// <summary>The cause and the remedy, if an agent runs without its socket. Otherwise null.</summary>
    public static string? WhyAgentIsUnreachable(Site site)
    {
        var directory = site.StorageDirectory;
        if (!AgentPresence.IsAnnounced(directory) || IsAgentRunning(site))
            return null;
        var cause = Libc.CheckAccess(directory, Libc.Rights.Write | Libc.Rights.Enter) is not 0 and var error
            ? $"That folder cannot be written: {Marshal.GetPInvokeErrorMessage(error)}."
            : "Its user may be unable to write to that folder. Its log gives the cause.";
        return $"An agent runs on {directory}, but commands cannot reach it, because it has no socket there. {cause} "
            + "Do not stop the agent, because it may hold counts that are only in memory. Let it write to the folder and its files.";
    }

    /// <summary>Opens the store, waiting a little for a command that has it. Null if an agent has it.</summary>
    public static Task<SiteStore?> OpenUnlessRunningAsync(Site site, HostServices host, CancellationToken cancellation) =>
        OpenUnlessRunningAsync(site, host, () => SiteStore.Open(site, host), cancellation);

    public async Task<Reply> AskAsync(Request request, CancellationToken cancellation)
    {
        if (store is null || (isPreview && request.ChangesStore()))
        {
            store?.Dispose();
            (store, isPreview) = (null, !request.ChangesStore());
            store = await OpenUnlessRunningAsync(site, host, () => SiteStore.Open(site, host, isPreview), cancellation);
        }
        return store is null ? await AskAgentAsync(request, cancellation) : new RequestHandler(store, agent: null).Answer(request);
    }

    /// <summary>Never opens the store, so a command that goes on for long cannot keep a restarting agent out of it.</summary>
    public async Task<Reply> AskAgentAsync(Request request, CancellationToken cancellation)
    {
        await using var answer = await SendAsync(request, cancellation);
        return await ReadReplyAsync(answer, cancellation);
    }

    /// <summary>Writes a verified copy of the store as it is, without the renames that the site file asks for.</summary>
    public async Task BackupAsync(string path, SiteCopy siteCopy, CancellationToken cancellation)
    {
        Store OpenPreview() => Store.Open(host.Disk, site.StorageDirectory, host.Time, host.Log, isPreview: true);
        using var stopped = await OpenUnlessRunningAsync(site, host, OpenPreview, cancellation);
        if (stopped is not null)
        {
            stopped.Backup(path, siteCopy);
            return;
        }

        await using var answer = await SendAsync(new BackupRequest(), cancellation);
        var first = new byte[1];
        if (await answer.Socket.ReceiveAsync(first, SocketFlags.Peek, cancellation) == 0 || first[0] == '{')
        {
            await ReadReplyAsync(answer, cancellation);
            throw new FailureException(Lost);
        }
        await host.RunBlockingAsync(() => BackupFile.Receive(answer, host.Disk, path, siteCopy));
    }

    public void Dispose() => store?.Dispose();

    private static async Task<T?> OpenUnlessRunningAsync<T>(Site site, HostServices host, Func<T> open, CancellationToken cancellation)
        where T : class
    {
        for (var attempt = 0; !IsAgentRunning(site); attempt++)
        {
            try
            {
                return open();
            }
            catch (StoreInUseException) when (attempt < MaxRetries)
            {
                await Task.Delay(RetryInterval, host.Time, cancellation);
            }
            catch (StoreInUseException)
            {
                throw new FailureException(WhyAgentIsUnreachable(site)
                    ?? $"Another hieredge is using {site.StorageDirectory}. Wait for it to finish, or stop it.");
            }
        }
        return null;
    }

    private static async Task<Reply> ReadReplyAsync(Stream answer, CancellationToken cancellation)
    {
        Reply reply;
        try
        {
            reply = await JsonSerializer.DeserializeAsync(answer, ControlJson.Default.Reply, cancellation) ?? throw new JsonException();
        }
        catch (Exception failure) when (failure is JsonException or IOException)
        {
            throw new FailureException(Lost);
        }
        return reply.Error is not { } error ? reply : throw (reply.IsBadInput ? new InputException(error) : new FailureException(error));
    }

    /// <summary>Returns the stream on which the agent answers.</summary>
    private async Task<NetworkStream> SendAsync(Request request, CancellationToken cancellation)
    {
        var socket = ControlSocket.Connect(site.StorageDirectory) ?? throw new FailureException(Lost);
        try
        {
            var stream = new NetworkStream(socket, ownsSocket: true);
            await JsonSerializer.SerializeAsync(stream, request, ControlJson.Default.Request, cancellation);
            socket.Shutdown(SocketShutdown.Send);
            return stream;
        }
        catch (Exception failure) when (failure is IOException or SocketException or OperationCanceledException)
        {
            socket.Dispose();
            cancellation.ThrowIfCancellationRequested();
            throw new FailureException(Lost);
        }
    }
}
