using HierEdge.Agent.Configuration;

namespace HierEdge.Agent.Tests.Protocols.Mqtt;

public sealed class BrokerLoginTests : IDisposable
{
    private readonly Mosquitto broker = new();
    private readonly TemporaryFolder folder = new();
    private readonly Authority authority = new();

    private MqttSettings Plain => RunningLink.At(broker.Port);

    private MqttSettings Tls => Plain with { UsesTls = true, CaFile = authority.CaFile };

    public void Dispose()
    {
        broker.Dispose();
        folder.Dispose();
        authority.Dispose();
    }

    [Fact]
    public async Task A_wrong_password_is_named_but_not_shown_and_a_corrected_one_needs_no_restart()
    {
        await broker.StartAsync(broker.OnlyUser("gateway", "right horse"));
        await using var agent = new RunningLink(
            Plain with { Username = "gateway", PasswordFile = folder.Write("password", "wrong horse\n") });
        agent.Start();
        Assert.Contains("wrong user name or password", await agent.ProblemAsync());

        folder.Write("password", "right horse\r\n");

        await Eventually.That(() => agent.Connections == 1);
        Assert.DoesNotContain(agent.Log.Warnings.Concat(agent.Log.Infos), line => line.Contains("horse"));
    }

    [Fact]
    public async Task A_broker_that_wants_a_login_says_which_keys_to_set()
    {
        await broker.StartAsync(broker.OnlyUser("gateway", "right horse"));

        Assert.Contains("Set username and password_file", await ProbeAsync(Plain));
    }

    [Fact]
    public async Task A_private_authority_is_trusted_only_when_it_is_the_ca_file()
    {
        await broker.StartAsync(authority.BrokerSettings());
        using var stranger = new Authority();

        Assert.Null(await ProbeAsync(Tls));
        Assert.Contains("not trusted. If a private authority", await ProbeAsync(Tls with { CaFile = null }));
        Assert.Contains("not trusted by", await ProbeAsync(Tls with { CaFile = stranger.CaFile }));
    }

    [Fact]
    public async Task A_certificate_for_another_host_is_refused()
    {
        await broker.StartAsync(authority.BrokerSettings(otherHost: "broker.example"));

        Assert.Contains("not for the host name '127.0.0.1'", await ProbeAsync(Tls));
    }

    [Fact]
    public async Task An_expired_certificate_points_to_the_clock()
    {
        await broker.StartAsync(authority.BrokerSettings(daysLeft: -1));

        Assert.Contains("clock", await ProbeAsync(Tls));
    }

    [Fact]
    public async Task The_wrong_scheme_for_a_port_is_named_either_way()
    {
        await broker.StartAsync(authority.BrokerSettings());
        Assert.Contains("use mqtts://", await ProbeAsync(Plain));

        broker.Kill();
        await broker.StartAsync();
        Assert.Contains("speaks TLS", await ProbeAsync(Tls));
    }

    [Theory]
    [InlineData("")]
    [InlineData("-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n")]
    public async Task A_ca_file_without_a_certificate_is_named(string text) =>
        Assert.Contains("bad.pem holds no valid PEM", await ProbeAsync(Tls with { CaFile = folder.Write("bad.pem", text) }));

    [Fact]
    public async Task A_client_certificate_is_accepted_and_a_missing_foreign_or_expired_one_is_named()
    {
        await broker.StartAsync([.. authority.BrokerSettings(), .. authority.ClientsNeedCertificates]);
        using var stranger = new Authority();

        Assert.Null(await ProbeAsync(Showing(authority.Issue("gateway"))));
        Assert.Contains("Set cert_file and key_file", await ProbeAsync(Tls));
        Assert.Contains("refuses the client certificate", await ProbeAsync(Showing(stranger.Issue("gateway"))));
        Assert.Contains("old.pem has not expired", await ProbeAsync(Showing(authority.Issue("old", daysLeft: -1))));
    }

    [Fact]
    public async Task A_key_of_another_certificate_and_swapped_files_are_named()
    {
        var one = authority.Issue("one");
        var other = authority.Issue("other");

        Assert.Contains("other.key is not the key of", await ProbeAsync(Showing((one.Certificate, other.Key))));
        Assert.Contains("Check cert_file", await ProbeAsync(Showing((one.Key, one.Certificate))));
    }

    private MqttSettings Showing((string Certificate, string Key) files) =>
        Tls with { CertificateFile = files.Certificate, KeyFile = files.Key };

    private static Task<string?> ProbeAsync(MqttSettings settings) =>
        RunningLink.ProbeAsync(settings, TestContext.Current.CancellationToken);
}
