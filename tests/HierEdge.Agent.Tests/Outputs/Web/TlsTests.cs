using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Text.Json;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Outputs.Web;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tests.Commands;
using HierEdge.Agent.Tests.Hosting;
using HierEdge.Agent.Tests.Protocols.Mqtt;
using Microsoft.Extensions.Time.Testing;

namespace HierEdge.Agent.Tests.Outputs.Web;

public sealed class TlsTests : IDisposable
{
    private readonly Authority authority = new();
    private readonly TemporaryFolder folder = new();
    private readonly int port = Mosquitto.FreePort();

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    private CertificateFiles Files => new(folder.PathOf("http.pem"), folder.PathOf("http.key"));

    public void Dispose()
    {
        authority.Dispose();
        folder.Dispose();
    }

    [Fact]
    public async Task A_renewed_chain_is_served_and_the_old_certificate_stays_while_the_files_do_not_match()
    {
        Install(authority.IssueForServer("old"));
        await using var agent = await StartAsync();
        Assert.Equal("CN=old", await SubjectAsync());

        var renewed = authority.IssueChain("new");
        File.Copy(renewed.Certificate, Files.CertFile, overwrite: true);
        agent.Count(minutes: 1);
        await agent.UntilAsync(() => agent.Gateway.Status().FailedParts is [{ Name: "certificate" }]);
        Assert.Contains("is not the key of", agent.Gateway.Status().FailedParts[0].Problem);
        Assert.Equal("CN=old", await SubjectAsync());

        Install(renewed);
        await agent.UntilAsync(() => agent.Log.Infos.Any(line => line.Contains("renewed certificate")));
        Assert.Equal("CN=new", await SubjectAsync());
        using var client = authority.CreateClient();
        Assert.Contains("\"test\"", await client.GetStringAsync($"https://127.0.0.1:{port}/api/site", Cancellation));
    }

    [Fact]
    public async Task Long_replies_arrive_whole_and_clients_that_speak_no_TLS_get_nothing_and_hold_up_nobody()
    {
        Install(authority.IssueForServer("gateway"));
        await using var agent = await StartAsync();
        using var plain = new HttpClient();
        using var client = authority.CreateClient();
        using var silent = new TcpClient();
        await silent.ConnectAsync(IPAddress.Loopback, port, Cancellation);

        for (var request = 0; request <= WebServer.MaxConnections; request++)
            await Assert.ThrowsAsync<HttpRequestException>(() => plain.GetAsync($"http://127.0.0.1:{port}/api/site", Cancellation));
        for (var request = 0; request < 3; request++)
        {
            var year = await client.GetStringAsync($"https://127.0.0.1:{port}/api/history?from=2025-03-02&to=2026-03-02", Cancellation);
            Assert.Equal(8760, JsonElement.Parse(year).GetArrayLength());
        }
    }

    [Fact]
    public async Task Without_its_files_the_port_stays_closed()
    {
        await using var agent = new RunningGateway { Http = HttpSettings.OnLoopback(port) with { Tls = Files } };
        agent.Start("hvac");

        await Eventually.That(() => agent.Gateway.Status().FailedParts.Length == 2);

        Assert.All(agent.Gateway.Status().FailedParts, part => Assert.Contains("cert_file under [http]", part.Problem));
        await Assert.ThrowsAsync<SocketException>(SubjectAsync);
    }

    [Fact]
    public async Task A_certificate_that_expires_while_it_is_served_is_reported()
    {
        Install(authority.IssueForServer("gateway", daysLeft: 1));
        var time = new FakeTimeProvider(DateTimeOffset.UtcNow);
        var certificate = new ServerCertificate(Files, time);
        certificate.Check();

        time.Advance(TimeSpan.FromDays(2));

        Assert.Contains("expired at", (await Assert.ThrowsAsync<FailureException>(() => certificate.WatchAsync(Cancellation))).Message);
    }

    [Theory]
    [InlineData("cert_file = 'site.toml'", "http.key_file: this key is missing")]
    [InlineData("key_file = 'site.toml'", "http.cert_file: this key is missing")]
    [InlineData("cert_file = 'site.toml'\nkey_file = 'site.toml'", "holds no valid PEM certificate")]
    public async Task Doctor_names_the_wrong_key(string lines, string phrase)
    {
        await using var site = new SiteOnDisk();
        File.WriteAllText(site.Config, File.ReadAllText(site.Config).Replace("listen = \"off\"", lines));

        var run = await site.RunAsync("doctor");

        Assert.Contains(phrase, run.Out + run.Error);
    }

    private void Install((string Certificate, string Key) issued)
    {
        File.Copy(issued.Certificate, Files.CertFile, overwrite: true);
        File.Copy(issued.Key, Files.KeyFile, overwrite: true);
    }

    private async Task<RunningGateway> StartAsync()
    {
        var agent = new RunningGateway { Http = HttpSettings.OnLoopback(port) with { Tls = Files } };
        agent.Start("hvac");
        await Eventually.That(() => agent.Log.Infos.Contains($"The status page is at https://127.0.0.1:{port}/"));
        return agent;
    }

    private async Task<string?> SubjectAsync()
    {
        using var client = new TcpClient();
        await client.ConnectAsync(IPAddress.Loopback, port, Cancellation);
        await using var tls = new SslStream(client.GetStream());
        await tls.AuthenticateAsClientAsync(new() { TargetHost = "127.0.0.1", CertificateChainPolicy = authority.Trust() }, Cancellation);
        return tls.RemoteCertificate?.Subject;
    }
}
