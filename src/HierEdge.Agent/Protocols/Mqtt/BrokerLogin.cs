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

    private bool isBrokerVerified;
    private string? certificateProblem;

    /// <exception cref="FailureException">The attempt failed; the message gives the cause and the remedy.</exception>
    public async Task<BrokerSession> ConnectAsync(CancellationToken stopping)
    {
        options.WithTcpServer(settings.Host, settings.Port).WithCleanSession().WithKeepAlivePeriod(KeepAlive);
        if (settings.Username is not null)
            options.WithCredentials(settings.Username, settings.PasswordFile is { } file ? LoginFiles.Password(file) : null);
        using var clientCertificate = settings is { CertificateFile: { } certificate, KeyFile: { } key }
            ? LoginFiles.ClientCertificate(certificate, key)
            : null;
        if (settings.UsesTls)
            options.WithTlsOptions(Tls(clientCertificate));

        var result = await TryAsync(
            settings.Protocol == MqttProtocol.Version311 ? MqttProtocolVersion.V311 : MqttProtocolVersion.V500, stopping);
        if (settings.Protocol == MqttProtocol.Auto && result.MayBeOlderBroker)
            result = await TryAsync(MqttProtocolVersion.V311, stopping);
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

    private async Task<ConnectResult> TryAsync(MqttProtocolVersion version, CancellationToken stopping)
    {
        var client = new MqttClientFactory().CreateMqttClient();
        ConnectResult failure;
        try
        {
            var answer = await client.ConnectAsync(options.WithProtocolVersion(version).Build(), stopping)
                .WaitAsync(MaxConnectTime, time, stopping);
            if (answer.ResultCode == MqttClientConnectResultCode.Success)
                return new ConnectResult(new BrokerSession(client, answer, time), "", MayBeOlderBroker: false);
            failure = new(null, BrokerProblems.Of(answer.ResultCode, settings), BrokerProblems.IsAboutVersion(answer.ResultCode));
        }
        catch (Exception error)
        {
            // Some older brokers hang up on a version that they do not know.
            var problem = certificateProblem ?? BrokerProblems.OfNetwork(error, settings);
            failure = new(null, problem ?? BrokerProblems.OfHangUp(settings, isBrokerVerified), MayBeOlderBroker: problem is null);
        }
        client.Dispose();
        stopping.ThrowIfCancellationRequested();
        return failure;
    }

    private sealed record ConnectResult(BrokerSession? Session, string Problem, bool MayBeOlderBroker);
}
