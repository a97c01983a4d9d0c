using System.Collections.Concurrent;
using System.Globalization;
using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using System.Text.Json;
using System.Threading.Channels;

namespace HierEdge.TestSupport;

/// <summary>A server on loopback that keeps each request.</summary>
internal sealed class WebhookServer : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly X509Certificate2? certificate;
    private readonly Channel<bool> arrivals = Channel.CreateUnbounded<bool>();

    public WebhookServer((string Certificate, string Key)? tls = null)
    {
        certificate = tls is var (certificateFile, keyFile) ? X509Certificate2.CreateFromPemFile(certificateFile, keyFile) : null;
        listener.Start();
        Url = $"{(tls is null ? "http" : "https")}://{listener.LocalEndpoint}";
        _ = Task.Run(AcceptAsync);
    }

    public string Url { get; }

    public ConcurrentQueue<Post> Posts { get; } = [];

    /// <summary>The status and any headers of the next replies, such as "429 Wait\r\nRetry-After: 9".</summary>
    public Task<string> Answer { get; set; } = Task.FromResult("200 OK");

    public void AnswerWith(string status) => Answer = Task.FromResult(status);

    /// <summary>Waits until this many requests have come.</summary>
    public async Task PostsAsync(int count)
    {
        while (Posts.Count < count)
            await arrivals.Reader.ReadAsync();
    }

    public void Dispose()
    {
        listener.Dispose();
        certificate?.Dispose();
    }

    private async Task AcceptAsync()
    {
        while (true)
            _ = ServeAsync(await listener.AcceptTcpClientAsync());
    }

    private async Task ServeAsync(TcpClient client)
    {
        using var connection = client;
        await using Stream stream = certificate is null ? client.GetStream() : new SslStream(client.GetStream());
        if (stream is SslStream tls && certificate is not null)
            await tls.AuthenticateAsServerAsync(certificate, false, SslProtocols.None, false);

        // Latin-1 gives one character for each byte, so that Content-Length can be counted.
        using var reader = new StreamReader(stream, Encoding.Latin1);
        List<string> head = [];
        while (await reader.ReadLineAsync() is [_, ..] line)
            head.Add(line);
        var headers = head.Skip(1).Select(line => line.Split(": ", 2)).ToDictionary(pair => pair[0], pair => pair[1]);
        var body = new char[int.Parse(headers["Content-Length"], CultureInfo.InvariantCulture)];
        await reader.ReadBlockAsync(body);
        var answer = Answer;
        Posts.Enqueue(new Post(head[0], headers, JsonElement.Parse(Encoding.Latin1.GetBytes(body))));
        arrivals.Writer.TryWrite(true);

        // Some servers quote the request in their reply.
        await stream.WriteAsync(Encoding.Latin1.GetBytes($"HTTP/1.1 {await answer}\r\nConnection: close\r\n\r\n{head[0]}"));
    }

    public sealed record Post(string RequestLine, Dictionary<string, string> Headers, JsonElement Body);
}
