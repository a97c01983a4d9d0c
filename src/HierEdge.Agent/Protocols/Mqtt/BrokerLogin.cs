using System.Security.Cryptography.X509Certificates;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;
using MQTTnet;
using MQTTnet.Formatter;

namespace HierEdge.Agent.Protocols.Mqtt;

/// <summary>One attempt to connect. Its files are read afresh, so a corrected password or renewed certificate needs no restart.</summary>
internal sealed class BrokerLogin(MqttSettings settings, MqttClientOptionsBuilder options, TimeProvider time)
{
    public static readonly TimeSpan Limit = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan KeepAlive = TimeSpan.FromSeconds(60);

    private bool isBrokerVerified;
    private string? certificateProblem;

    /// <exception cref="FailureException">The attempt failed; the message gives the cause and the remedy.</exception>
    public async Task<BrokerSession> ConnectAsync(CancellationToken stopping)
    {
        options.WithTcpServer(settings.Host, settings.Port).WithCleanSession().WithKeepAlivePeriod(KeepAlive);
        if (settings.Username is not null)
            options.WithCredentials(settings.Username, settings.PasswordFile is { } file ? LoginFiles.Password(file) : null);
        using var own = settings is { CertificateFile: { } certificate, KeyFile: { } key }
            ? LoginFiles.ClientCertificate(certificate, key)
            : null;
        if (settings.UsesTls)
            options.WithTlsOptions(Tls(own));

        var outcome = await TryAsync(
            settings.Protocol == MqttProtocol.Version311 ? MqttProtocolVersion.V311 : MqttProtocolVersion.V500, stopping);
        if (settings.Protocol == MqttProtocol.Auto && outcome.MayBeOlderBroker)
            outcome = await TryAsync(MqttProtocolVersion.V311, stopping);
        return outcome.Session ?? throw new FailureException(outcome.Problem);
    }

    private MqttClientTlsOptions Tls(X509Certificate2? own)
    {
        // Revocation lists are not fetched: a gateway can often reach nothing but its broker.
        var tls = new MqttClientTlsOptionsBuilder()
            .UseTls()
            .WithTargetHost(settings.Host)
            .WithRevocationMode(X509RevocationMode.NoCheck)
            .WithCertificateValidationHandler(check =>
                isBrokerVerified = (certificateProblem = BrokerProblems.Of(check.SslPolicyErrors, check.Chain, settings)) is null);
        if (settings.CaFile is not null)
            tls.WithTrustChain(LoginFiles.Authorities(settings.CaFile));
        if (own is not null)
            tls.WithClientCertificates([own]);
        return tls.Build();
    }

    private async Task<Outcome> TryAsync(MqttProtocolVersion version, CancellationToken stopping)
    {
        var client = new MqttClientFactory().CreateMqttClient();
        Outcome failure;
        try
        {
            var answer = await client.ConnectAsync(options.WithProtocolVersion(version).Build(), stopping).WaitAsync(Limit, time, stopping);
            if (answer.ResultCode == MqttClientConnectResultCode.Success)
                return new Outcome(new BrokerSession(client, answer, time), "", MayBeOlderBroker: false);
            failure = new Outcome(null, BrokerProblems.Of(answer.ResultCode, settings), BrokerProblems.IsAboutVersion(answer.ResultCode));
        }
        catch (Exception error)
        {
            // Some older brokers hang up on a version that they do not know.
            var problem = certificateProblem ?? BrokerProblems.OfNetwork(error, settings);
            failure = new Outcome(null, problem ?? BrokerProblems.OfHangUp(settings, isBrokerVerified), MayBeOlderBroker: problem is null);
        }
        client.Dispose();
        stopping.ThrowIfCancellationRequested();
        return failure;
    }

    private sealed record Outcome(BrokerSession? Session, string Problem, bool MayBeOlderBroker);
}
