using System.Net;
using System.Security.Cryptography.X509Certificates;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Tcp;
using MQTTnet;
using MQTTnet.Channel;
using MQTTnet.Formatter;
using MQTTnet.Protocol;

namespace HierEdge.Agent.Protocols.Mqtt;

/// <summary>
/// One attempt to connect. Each attempt reads the password and certificate files again, so a change to them needs no restart.
/// </summary>
internal sealed class BrokerLogin(MqttSettings settings, BrokerIdentity identity, TimeProvider time)
{
    private static readonly TimeSpan MaxConnectTime = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan KeepAlive = TimeSpan.FromSeconds(60);

    /// <summary>An MQTT 5 broker keeps the session this long. With MQTT 3.1.1 the broker's own settings decide.</summary>
    private static readonly TimeSpan SessionLife = TimeSpan.FromDays(7);

    // What is left out in turn to find what a broker refuses, the least loss first.
    private static readonly BrokerFeatures[] Concessions =
    [
        BrokerFeatures.None, BrokerFeatures.Retain, BrokerFeatures.Qos1, BrokerFeatures.Retain | BrokerFeatures.Qos1, BrokerFeatures.Will,
    ];

    private string? password;
    private MqttClientTlsOptions? tlsOptions;
    private bool isBrokerVerified;
    private string? certificateProblem;

    /// <summary>Takes the incoming messages. A resumed session sends them at once, so it is attached before the login.</summary>
    public MessageReceiver? Receiver { get; init; }

    /// <summary>The broker refused the login for a reason that may lie in the client id.</summary>
    public bool MayRefuseClientId { get; private set; }

    /// <exception cref="FailureException">The attempt failed; the message gives the cause and the remedy.</exception>
    public async Task<BrokerSession> ConnectAsync(SessionRequest request, CancellationToken stopping)
    {
        password = settings is { Username: not null, PasswordFile: { } file } ? LoginFiles.Password(file) : null;
        using var clientCertificate = settings is { CertificateFile: { } certificate, KeyFile: { } key }
            ? LoginFiles.ClientCertificate(certificate, key)
            : null;
        tlsOptions = settings.UsesTls ? Tls(clientCertificate) : null;

        var result = await TryEachVersionAsync(request, BrokerFeatures.All, stopping);
        return result.Session
            ?? (result.MayRefuseFeatures ? await ConnectWithLessAsync(request, stopping) : null)
            ?? throw new FailureException(result.Problem);
    }

    /// <summary>Few brokers say what they dislike in a login. If they take a bare one, this finds the most that they take.</summary>
    private async Task<BrokerSession?> ConnectWithLessAsync(SessionRequest request, CancellationToken stopping)
    {
        var features = BrokerFeatures.All;
        var bare = await TryEachVersionAsync(request, features & ~BrokerFeatures.Will, stopping);
        if (bare.MayRefuseFeatures && request != SessionRequest.None)
        {
            (request, features) = (SessionRequest.None, features & ~BrokerFeatures.Session);
            bare = await TryEachVersionAsync(request, features & ~BrokerFeatures.Will, stopping);
        }
        if (bare.Session is not { } session)
            return null;
        using (session)
            await session.DisconnectAsync().WaitAsync(stopping);

        foreach (var concession in Concessions)
        {
            var result = await TryEachVersionAsync(request, features & ~concession, stopping);
            if (!result.MayRefuseFeatures)
                return result.Session;
        }
        return null;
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

    private async Task<ConnectResult> TryEachVersionAsync(SessionRequest request, BrokerFeatures features, CancellationToken stopping)
    {
        if (settings.Protocol != MqttProtocol.Version311)
        {
            var result = await TryAsync(MqttProtocolVersion.V500, request, features, stopping);
            if (settings.Protocol == MqttProtocol.Version5 || !result.MayBeOlderBroker)
                return result;
        }
        if (request != SessionRequest.New)
            return await TryAsync(MqttProtocolVersion.V311, request, features, stopping);

        // MQTT 3.1.1 discards a session only for a connection that keeps none.
        var discarding = await TryAsync(MqttProtocolVersion.V311, SessionRequest.None, features, stopping);
        if (discarding.Session is not { } session)
            return discarding;
        using (session)
            await session.DisconnectAsync().WaitAsync(stopping);
        return await TryAsync(MqttProtocolVersion.V311, SessionRequest.Resume, features, stopping);
    }

    private MqttClientOptions Options(MqttProtocolVersion version, SessionRequest request, BrokerFeatures features)
    {
        // AWS IoT Core drops a connection whose packet is split over two TLS records.
        var statesExpiry = version == MqttProtocolVersion.V500 && request != SessionRequest.None;
        var options = new MqttClientOptionsBuilder()
            .WithTcpServer(settings.Host, settings.Port)
            .WithStreamProvider(new Dialer(settings))
            .WithoutPacketFragmentation()
            .WithKeepAlivePeriod(KeepAlive)
            .WithClientId(identity.ClientId)
            .WithProtocolVersion(version)
            .WithCleanSession(request != SessionRequest.Resume)
            .WithSessionExpiryInterval(statesExpiry ? (uint)SessionLife.TotalSeconds : 0);
        if (settings.Username is not null)
            options.WithCredentials(settings.Username, password);
        if (tlsOptions is not null)
            options.WithTlsOptions(tlsOptions);
        if (identity.Will is { } will && features.HasFlag(BrokerFeatures.Will))
        {
            var isQos1 = will.Delivery != Delivery.AtMostOnce && features.HasFlag(BrokerFeatures.Qos1);
            options.WithWillTopic(will.Topic)
                .WithWillPayload(will.Payload)
                .WithWillRetain(will.Delivery == Delivery.Retained && features.HasFlag(BrokerFeatures.Retain))
                .WithWillQualityOfServiceLevel(isQos1 ? MqttQualityOfServiceLevel.AtLeastOnce : MqttQualityOfServiceLevel.AtMostOnce);
        }
        return options.Build();
    }

    private async Task<ConnectResult> TryAsync(
        MqttProtocolVersion version, SessionRequest request, BrokerFeatures features, CancellationToken stopping)
    {
        var client = LimitedClient.Create(Receiver);
        ConnectResult failure;
        try
        {
            var answer = await client.ConnectAsync(Options(version, request, features), stopping).WaitAsync(MaxConnectTime, time, stopping);
            var code = answer.ResultCode;
            if (code == MqttClientConnectResultCode.Success)
                return new(new BrokerSession(client, answer, features, time), "", MayBeOlderBroker: false, MayRefuseFeatures: false);
            MayRefuseClientId |= code is MqttClientConnectResultCode.NotAuthorized or MqttClientConnectResultCode.ClientIdentifierNotValid;
            failure = new(null, BrokerProblems.Of(code, settings), BrokerProblems.IsAboutVersion(code), MayBeAboutFeatures(code));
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
    private static bool MayBeAboutFeatures(MqttClientConnectResultCode refusal) =>
        !BrokerProblems.IsAboutVersion(refusal)
        && refusal is not (MqttClientConnectResultCode.BadUserNameOrPassword or MqttClientConnectResultCode.ServerUnavailable
            or MqttClientConnectResultCode.ServerBusy or MqttClientConnectResultCode.ConnectionRateExceeded);

    private sealed record ConnectResult(BrokerSession? Session, string Problem, bool MayBeOlderBroker, bool MayRefuseFeatures);

    private sealed class Dialer(MqttSettings settings) : IMqttClientStreamProvider
    {
        public async Task<Stream> ConnectAsync(EndPoint brokerEndPoint, CancellationToken cancellationToken) =>
            await TcpDialer.ConnectAsync(settings.Host, settings.Port, cancellationToken);
    }
}

/// <summary>Who logs in, and what the broker publishes if that connection is lost.</summary>
internal sealed record BrokerIdentity(string ClientId, OutgoingMessage? Will);

/// <summary>Whether the broker is asked to keep the subscriptions and their QoS 1 messages while the client is away.</summary>
internal enum SessionRequest
{
    None,

    /// <summary>Discard what is kept now, and keep this session.</summary>
    New,

    Resume,
}
