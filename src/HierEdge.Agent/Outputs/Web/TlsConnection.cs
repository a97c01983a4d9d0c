using System.IO.Pipelines;
using System.Net.Security;
using System.Security.Authentication;
using Microsoft.AspNetCore.Connections;

namespace HierEdge.Agent.Outputs.Web;

/// <summary>Puts TLS between a socket and Kestrel. Kestrel's own TLS needs ASP.NET's host, which we leave out.</summary>
internal static class TlsConnection
{
    private static readonly TimeSpan MaxHandshakeTime = TimeSpan.FromSeconds(10);

    public static async Task ServeAsync(ConnectionContext connection, ServerCertificate certificate, ConnectionDelegate serveHttp)
    {
        var socket = connection.Transport;
        await using var tls = new SslStream(new PipeStream(socket));
        try
        {
            using var timeUp = new CancellationTokenSource(MaxHandshakeTime);
            var options = new SslServerAuthenticationOptions
            {
                ServerCertificateContext = certificate.Current,
                AllowRenegotiation = false,
            };
            await tls.AuthenticateAsServerAsync(options, timeUp.Token);
        }
        catch (Exception failure) when (failure is AuthenticationException or IOException or OperationCanceledException)
        {
            // The client does not speak TLS, does not trust the certificate, or has gone.
            return;
        }

        var plain = new Pipes(PipeReader.Create(tls, new(leaveOpen: true)), PipeWriter.Create(tls, new(leaveOpen: true)));
        connection.Transport = plain;
        try
        {
            await serveHttp(connection);
        }
        finally
        {
            connection.Transport = socket;
            await plain.Input.CompleteAsync();
            await plain.Output.CompleteAsync();
        }
    }

    private sealed record Pipes(PipeReader Input, PipeWriter Output) : IDuplexPipe;

    private sealed class PipeStream(IDuplexPipe pipes) : Stream
    {
        private readonly Stream input = pipes.Input.AsStream(leaveOpen: true);
        private readonly Stream output = pipes.Output.AsStream(leaveOpen: true);

        public override bool CanRead => true;

        public override bool CanWrite => true;

        public override bool CanSeek => false;

        public override long Length => throw new NotSupportedException();

        public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

        public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
            input.ReadAsync(buffer, cancellationToken);

        public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default) =>
            output.WriteAsync(buffer, cancellationToken);

        public override Task FlushAsync(CancellationToken cancellationToken) => output.FlushAsync(cancellationToken);

        public override int Read(byte[] buffer, int offset, int count) => input.Read(buffer, offset, count);

        public override void Write(byte[] buffer, int offset, int count) => output.Write(buffer, offset, count);

        public override void Flush() => output.Flush();

        public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

        public override void SetLength(long value) => throw new NotSupportedException();
    }
}
