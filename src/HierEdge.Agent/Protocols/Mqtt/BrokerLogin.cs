using System.Security.Cryptography.X509Certificates;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;
using MQTTnet;
using MQTTnet.Formatter;

namespace HierEdge.Agent.Protocols.Mqtt;

/// <summary>
/// One attempt to connect. Each attempt reads the password and certificate files again, so a change to them needs no restart.
/// </summary>
internal sealed class BrokerLogin(MqttSettings settings, MqttClientOptionsBuilder options, TimeProvider time)
{
    private static readonly TimeSpan MaxConnectTime = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan KeepAlive = TimeSpan.FromSeconds(60);

    /// <summary>An MQTT 5 broker keeps the session this long. With MQTT 3.1.1 the broker's own settings decide.</summary>
    private static readonly TimeSpan SessionLife = TimeSpan.FromDays(7);

    private bool isBrokerVerified;
    private string? certificateProblem;

    /// <summary>Takes the incoming messages. A resumed session sends them at once, so it is attached before the login.</summary>
    public MessageReceiver? Receiver { get; init; }

    /// <summary>The broker took the login only when it was not asked to keep a session.</summary>
    public bool IsSessionRefused { get; private set; }

    /// <exception cref="FailureException">The attempt failed; the message gives the cause and the remedy.</exception>
    public async Task<BrokerSession> ConnectAsync(SessionRequest request, CancellationToken stopping)
    {
        options.WithTcpServer(settings.Host, settings.Port).WithKeepAlivePeriod(KeepAlive);
        if (settings.Username is not null)
            options.WithCredentials(settings.Username, settings.PasswordFile is { } file ? LoginFiles.Password(file) : null);
        using var clientCertificate = settings is { CertificateFile: { } certificate, KeyFile: { } key }
            ? LoginFiles.ClientCertificate(certificate, key)
            : null;
        if (settings.UsesTls)
            options.WithTlsOptions(Tls(clientCertificate));

        var result = await TryEachVersionAsync(request, stopping);
        if (request != SessionRequest.None && result.MayRefuseSessions
            && await TryEachVersionAsync(SessionRequest.None, stopping) is { Session: { } plain })
        {
            IsSessionRefused = true;
            return plain;
        }
        return result.Session ?? throw new FailureException(result.Problem);
    }

    private MqttClientTlsOptions Tls(X509Certificate2? clientCertificate)
    {
        // Revocation lists are not fetched: a gateway can often reach nothing but its broker.
        var tls = new MqttClientTlsOptionsBuilder()
            .UseTls()
            .WithTargetHost(settings.Host)
            .WithRevocationMode(X509RevocationMode.NoCheck)
            .WithCertificateValidationHandler(check =>
            {
                certificateProblem = BrokerProblems.Of(check.SslPolicyErrors, check.Chain, settings);
                isBrokerVerified = certificateProblem is null;
                return isBrokerVerified;
            });
        if (settings.CaFile is not null)
            tls.WithTrustChain(LoginFiles.Authorities(settings.CaFile));
        if (clientCertificate is not null)
            tls.WithClientCertificates([clientCertificate]);
        return tls.Build();
    }

    private async Task<ConnectResult> TryEachVersionAsync(SessionRequest request, CancellationToken stopping)
    {
        if (settings.Protocol != MqttProtocol.Version311)
        {
            var result = await TryAsync(MqttProtocolVersion.V500, request, stopping);
            if (settings.Protocol == MqttProtocol.Version5 || !result.MayBeOlderBroker)
                return result;
        }
        if (request != SessionRequest.New)
            return await TryAsync(MqttProtocolVersion.V311, request, stopping);

        // MQTT 3.1.1 discards a session only for a connection that keeps none.
        var discarding = await TryAsync(MqttProtocolVersion.V311, SessionRequest.None, stopping);
        if (discarding.Session is not { } session)
            return discarding with { MayRefuseSessions = false };
        using (session)
            await session.DisconnectAsync().WaitAsync(stopping);
        return await TryAsync(MqttProtocolVersion.V311, SessionRequest.Resume, stopping);
    }

    private async Task<ConnectResult> TryAsync(MqttProtocolVersion version, SessionRequest request, CancellationToken stopping)
    {
        var statesExpiry = version == MqttProtocolVersion.V500 && request != SessionRequest.None;
        options.WithProtocolVersion(version)
            .WithCleanSession(request != SessionRequest.Resume)
            .WithSessionExpiryInterval(statesExpiry ? (uint)SessionLife.TotalSeconds : 0);
        var client = LimitedClient.Create(Receiver);
        ConnectResult failure;
        try
        {
            var answer = await client.ConnectAsync(options.Build(), stopping).WaitAsync(MaxConnectTime, time, stopping);
            var code = answer.ResultCode;
            if (code == MqttClientConnectResultCode.Success)
                return new ConnectResult(new BrokerSession(client, answer, time), "", MayBeOlderBroker: false, MayRefuseSessions: false);
            failure = new(null, BrokerProblems.Of(code, settings), BrokerProblems.IsAboutVersion(code), MayBeAboutSession(code));
        }
        catch (Exception error)
        {
            // Some brokers hang up on a version that they do not know, or on a request that they do not grant.
            var problem = certificateProblem ?? BrokerProblems.OfNetwork(error, settings);
            var hasHungUp = problem is null;
            failure = new(null, problem ?? BrokerProblems.OfHangUp(settings, isBrokerVerified), hasHungUp, hasHungUp);
        }
        client.Dispose();
        stopping.ThrowIfCancellationRequested();
        return failure;
    }

    // A login that keeps no session discards the queued messages, so it must not follow a refusal that may pass by itself.
    private static bool MayBeAboutSession(MqttClientConnectResultCode refusal) =>
        !BrokerProblems.IsAboutVersion(refusal)
        && refusal is not (MqttClientConnectResultCode.BadUserNameOrPassword or MqttClientConnectResultCode.ServerUnavailable
            or MqttClientConnectResultCode.ServerBusy or MqttClientConnectResultCode.ConnectionRateExceeded);

    private sealed record ConnectResult(BrokerSession? Session, string Problem, bool MayBeOlderBroker, bool MayRefuseSessions);
}

/// <summary>Whether the broker is asked to keep the subscriptions and their QoS 1 messages while the client is away.</summary>
internal enum SessionRequest
{
    None,

    /// <summary>Discard what is kept now, and keep this session.</summary>
    New,

    Resume,
}
