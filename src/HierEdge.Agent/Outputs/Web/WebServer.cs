using System.Net;
using System.Net.Sockets;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Options;

namespace HierEdge.Agent.Outputs.Web;

/// <summary>Runs Kestrel by itself. ASP.NET's host and routing would add megabytes, and obey environment variables.</summary>
internal sealed class WebServer(KestrelServer kestrel, Router router, IPEndPoint address, bool hasTls) : IAsyncDisposable
{
    public const int MaxConnections = 64;

    private const int MaxHeadBytes = 16 * 1024;
    private static readonly TimeSpan MaxStopTime = TimeSpan.FromSeconds(1);

    public IPEndPoint Address => address;

    public string Url => $"{(hasTls ? "https" : "http")}://{address}/";

    /// <exception cref="FailureException">The token or the certificate cannot be read.</exception>
    /// <exception cref="IOException">The address is in use, or cannot be had.</exception>
    public static async Task<WebServer> StartAsync(HttpSettings settings, SiteView view, ILog log, ServerCertificate? certificate = null)
    {
        // The port opens only once there is a certificate to show.
        _ = certificate?.Current;
        var router = new Router(view, new Access(settings), log);
        var options = new KestrelServerOptions { AddServerHeader = false };
        options.Limits.MaxConcurrentConnections = MaxConnections;
        options.Limits.MaxRequestBodySize = 0;
        options.Limits.MaxRequestHeadersTotalSize = MaxHeadBytes;
        options.Limits.MaxRequestBufferSize = 2 * MaxHeadBytes;
        options.Limits.RequestHeadersTimeout = TimeSpan.FromSeconds(10);
        options.Limits.KeepAliveTimeout = TimeSpan.FromSeconds(20);
        ListenOptions? listening = null;
        options.Listen(settings.Listen, listen => (listening = listen).Protocols = HttpProtocols.Http1);
        if (certificate is not null)
            listening?.Use(serveHttp => connection => TlsConnection.ServeAsync(connection, certificate, serveHttp));

        var sockets = new SocketTransportOptions { IOQueueCount = 0, MaxReadBufferSize = 2 * MaxHeadBytes };
        var transport = new SocketTransportFactory(Options.Create(sockets), NullLoggerFactory.Instance);
        var kestrel = new KestrelServer(Options.Create(options), transport, NullLoggerFactory.Instance);
        try
        {
            await kestrel.StartAsync(router, CancellationToken.None);
            return new WebServer(kestrel, router, listening?.IPEndPoint ?? settings.Listen, hasTls: certificate is not null);
        }
        catch (Exception error) when (error is IOException or SocketException)
        {
            kestrel.Dispose();
            router.Dispose();
            throw new IOException($"Cannot listen on {settings.Listen}: {error.GetBaseException().Message}.", error);
        }
    }

    public async ValueTask DisposeAsync()
    {
        using var timeUp = new CancellationTokenSource(MaxStopTime);
        await kestrel.StopAsync(timeUp.Token);
        kestrel.Dispose();
        router.Dispose();
    }
}
