using System.Buffers.Binary;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hosting.Doctor;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Status;
using HierEdge.Agent.Tests.Hosting;
using HierEdge.Agent.Tests.Outputs.Mqtt;

namespace HierEdge.Agent.Tests.Protocols.Mqtt.Refusals;

public sealed class LimitedMosquittoTests : IDisposable
{
    private readonly Mosquitto broker = new();
    private readonly TemporaryFolder folder = new();

    public void Dispose()
    {
        broker.Dispose();
        folder.Dispose();
    }

    [Theory]
    [InlineData("auto", "retain_available false", "refuses retained messages")]
    [InlineData("3.1.1", "retain_available false", "refuses retained messages")]
    [InlineData("auto", "max_qos 0", "refuses QoS 1")]
    [InlineData("3.1.1", "max_qos 0", "refuses QoS 1")]
    public async Task The_agent_does_without_what_the_broker_lacks_and_doctor_names_it(string protocol, string setting, string phrase)
    {
        await broker.StartAsync(setting);
        var findings = await DoctorAsync(Settings(protocol));
        using var peer = await Peer.JoinAsync(broker.Port);
        await using var agent = new RunningLink(Settings(protocol));
        await agent.ConnectAsync();

        OutgoingMessage message = new("hieredge/x", [.. "1"u8], Delivery.Retained);
        Assert.Equal(2, await agent.Link.PublishAsync([message, message with { Delivery = Delivery.AtLeastOnce }]));

        await Eventually.That(() => peer.On("hieredge/x") is ["1", "1"] && peer.On(RunningLink.StatusTopic) is ["online"]);
        Assert.Contains(phrase, Assert.Single(agent.Link.State.Limits));
        Assert.Equal([Verdict.Ok, Verdict.Warning], findings.Select(finding => finding.Level));
        Assert.Contains(phrase, findings[1].Message);
    }

    [Theory]
    [InlineData("5", "takes packets of 2000 bytes")]
    [InlineData("3.1.1", "by closing the connection")]
    public async Task An_announcement_that_is_too_large_is_named_and_stops_nothing_else(string protocol, string phrase)
    {
        await broker.StartAsync("max_packet_size 2000");
        using var peer = await Peer.JoinAsync(broker.Port);
        await using var site = new RunningGateway();
        site.Start(Settings(protocol) with { HomeAssistant = true }, RunningGateway.PulseMeter("ups"));
        bool IsNamed(string refusal) => refusal.Contains("hieredge_test/config") && refusal.Contains(phrase);

        await site.UntilAsync(() => site.Gateway.Status().Broker is { Connected: true } now && now.Refusals.Any(IsNamed));

        await site.UntilAsync(() => peer.On("hieredge/test/health").Any(IsNamed));
    }

    [Fact]
    public async Task Each_kind_of_refused_topic_is_shown_and_its_messages_follow_once_they_are_allowed()
    {
        const string everything = "topic readwrite hieredge/#\n";
        var acl = folder.Write("acl", $"{everything}topic deny hieredge/test/hourly/ups\ntopic deny hieredge/test/forecast/#\n");
        await broker.StartAsync($"acl_file {acl}");
        using var peer = await Peer.JoinAsync(broker.Port);
        await using var site = new RunningGateway();
        site.Start(Settings("5"), RunningGateway.PulseMeter("hvac"), RunningGateway.PulseMeter("ups"));
        await site.UntilAsync(() => site.Gateway.Status().Broker is { Connected: true });
        site.Count(minutes: 121, 200, 100);
        site.SiteStore.Ledger.Tick();
        site.Gateway.Commit();

        await site.UntilAsync(() => peer.On("hieredge/test/hourly/hvac").Distinct().Count() == 2
            && site.Gateway.Status().Broker is { Connected: true, Refusals: [_, _], BacklogHours: 2 });
        var status = site.Gateway.Status();
        var findings = await DoctorAsync(Settings("5"), status.Broker);
        Assert.False(HealthReport.IsOk(status));
        Assert.All(findings, finding => Assert.Equal(Verdict.Problem, finding.Level));
        Assert.Single(findings, finding => finding.Message.Contains("hourly/ups (NotAuthorized)"));
        Assert.Single(findings, finding => finding.Message.Contains("test/forecast/"));
        await site.UntilAsync(() => peer.On("hieredge/test/health").Any(health => health.Contains("hourly/ups (NotAuthorized)")));
        Schemas.AssertValid("health", peer.On("hieredge/test/health")[^1]);

        folder.Write("acl", everything);
        broker.Reload();

        await site.UntilAsync(() => peer.On("hieredge/test/hourly/ups").Distinct().Count() == 2
            && peer.On("hieredge/test/forecast/ups") is [_, ..]
            && site.Gateway.Status().Broker is { Problem: null, BacklogHours: 0 });
        Assert.True(HealthReport.IsOk(site.Gateway.Status()));
    }

    [Theory, InlineData("read"), InlineData("write")]
    public async Task With_3_1_1_a_status_that_does_not_come_back_is_a_warning_until_it_does(string access)
    {
        await broker.StartAsync($"acl_file {folder.Write("acl", $"topic {access} #\n")}");
        await using var site = new RunningGateway();
        site.Start(Settings("3.1.1"), RunningGateway.PulseMeter("ups"));
        var probed = await DoctorAsync(Settings("3.1.1"));
        await Eventually.That(() => site.Gateway.Status().Broker is { Connected: true, Problem: null, Limits: [_] });

        foreach (var findings in new[] { probed, await DoctorAsync(Settings("3.1.1"), site.Gateway.Status().Broker) })
        {
            Assert.Equal([Verdict.Ok, Verdict.Warning], findings.Select(finding => finding.Level));
            Assert.Contains("Delivery cannot be confirmed", findings[1].Message);
        }
        Assert.Contains("may never show", probed[0].Message);

        folder.Write("acl", "topic readwrite #\n");
        broker.Reload();
        await Eventually.That(() =>
        {
            site.Time.Advance(TimeSpan.FromSeconds(2));
            return site.Gateway.Status().Broker is { Connected: true, Limits: [] };
        });
    }

    [Fact]
    public async Task A_broker_that_is_away_makes_the_agent_unhealthy()
    {
        await using var site = new RunningGateway();
        site.Start(Settings("5"), RunningGateway.PulseMeter("ups"));

        await Eventually.That(() => site.Gateway.Status().Broker?.Problem is not null);

        var status = site.Gateway.Status();
        Assert.False(HealthReport.IsOk(status));
        Assert.Contains("Start the broker", HealthReport.Of(status).Broker.Problem);
        Assert.Equal(Verdict.Problem, Assert.Single(await DoctorAsync(Settings("5"), status.Broker)).Level);
    }

    [Theory]
    [InlineData("max_packet_size 2000", "hieredge_athens-1/config, because it takes packets of 2000 bytes")]
    [InlineData("acl_file ACL", "(NotAuthorized)")]
    public async Task Doctor_finds_a_refusal_before_the_agent_runs(string setting, string phrase)
    {
        await broker.StartAsync(setting.Replace("ACL", folder.Write("acl", "topic readwrite hieredge/piraeus/#\n")));

        var finding = (await DoctorAsync(Settings("auto") with { HomeAssistant = true }))[0];

        Assert.Equal(Verdict.Problem, finding.Level);
        Assert.Contains(phrase, finding.Message);
    }

    [Fact]
    public async Task Doctor_finds_a_node_too_deep_for_the_broker()
    {
        using var strict = new StrictBroker { HangsUpOn = message => message.Topic.Count('/') > 7 };
        await strict.StartAsync();

        Assert.Equal(Verdict.Ok, Assert.Single(await DoctorAsync(RunningLink.At(strict.Port), node: "a/b/c/d")).Level);
        Assert.Contains("only 7 slashes", Assert.Single(await DoctorAsync(RunningLink.At(strict.Port), node: "a/b/c/d/e")).Message);
    }

    [Theory, InlineData("5"), InlineData("3.1.1")]
    public async Task Doctor_leaves_no_retained_message_and_no_session(string protocol)
    {
        await broker.StartAsync();

        Assert.Equal(Verdict.Ok, Assert.Single(await DoctorAsync(Settings(protocol))).Level);

        Assert.Empty(await Peer.RetainedAsync(broker.Port));
        using var session = await new BrokerLogin(Settings(protocol), new("hieredge-athens-1-doctor", null), TimeProvider.System)
            .ConnectAsync(SessionRequest.Resume, TestContext.Current.CancellationToken);
        Assert.False(session.IsResumed);
    }

    [Fact]
    public async Task A_refused_certificate_login_is_not_blamed_on_a_password()
    {
        using var authority = new Authority();
        await broker.StartAsync([.. authority.BrokerSettings(), .. broker.OnlyUser("other", "right")]);
        var (certificate, key) = authority.Issue("gateway");

        var finding = Assert.Single(await DoctorAsync(Tls(broker.Port, authority) with { CertificateFile = certificate, KeyFile = key }));

        Assert.Contains("its policy lets this certificate connect", finding.Message);
    }

    [Fact]
    public async Task Each_packet_is_one_TLS_record()
    {
        using var authority = new Authority();
        await broker.StartAsync(authority.BrokerSettings());
        using var relay = new Relay(broker.Port);
        await using var agent = new RunningLink(Tls(relay.Port, authority));
        await agent.ConnectAsync();
        var before = relay.FromClient.Length;

        await agent.Link.PublishAsync([new("hieredge/x", new byte[5000], Delivery.Retained)]);

        // A record has a header of five bytes, which ends in its length.
        var sent = relay.FromClient[before..];
        Assert.Equal(sent.Length - 5, BinaryPrimitives.ReadUInt16BigEndian(sent.AsSpan(3)));
    }

    private static MqttSettings Tls(int port, Authority authority) =>
        RunningLink.At(port) with { UsesTls = true, CaFile = authority.CaFile };

    private static Task<List<Finding>> DoctorAsync(MqttSettings mqtt, BrokerStatus? live = null, string node = "ups") =>
        BrokerChecks.RunAsync(RunningLink.SiteWith(mqtt, node), live, TestContext.Current.CancellationToken);

    private MqttSettings Settings(string protocol) => MqttSettingsTests.Read($"url = '{broker.Url}'\nprotocol = '{protocol}'");
}
