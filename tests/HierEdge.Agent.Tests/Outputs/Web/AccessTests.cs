using System.Net;
using System.Net.Sockets;
using System.Text;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Outputs.Web;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tests.Hosting;
using HierEdge.Agent.Tests.Protocols.Mqtt;

namespace HierEdge.Agent.Tests.Outputs.Web;

public sealed class AccessTests : IDisposable
{
    private const string Token = "0123456789:abcdef";

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task Only_get_and_head_are_answered_and_always_with_the_policy()
    {
        await using var site = await ServedSite.StartAsync();

        using var head = await site.SendAsync("/api/site", "HEAD");
        using var post = await site.SendAsync("/api/site", "POST");

        Assert.Equal((await site.TextAsync("/api/site")).Length, head.Content.Headers.ContentLength);
        Assert.Equal((HttpStatusCode.OK, HttpStatusCode.MethodNotAllowed), (head.StatusCode, post.StatusCode));
        foreach (var reply in (HttpResponseMessage[])[head, post])
            Assert.StartsWith("default-src 'none'", reply.Headers.GetValues("Content-Security-Policy").Single());
        Assert.Contains("no such route", await site.TextAsync("/site.toml", HttpStatusCode.NotFound));
    }

    [Theory]
    [InlineData("localhost:8480", HttpStatusCode.OK)]
    [InlineData("[::1]:8480", HttpStatusCode.OK)]
    [InlineData("example.test", HttpStatusCode.Forbidden)]
    [InlineData("127.0.0.1.example.test:8480", HttpStatusCode.Forbidden)]
    public async Task With_no_token_only_loopback_names_are_answered(string host, HttpStatusCode expected)
    {
        await using var site = await ServedSite.StartAsync();

        using var reply = await site.SendAsync("/api/nodes", header: "Host", value: host);

        Assert.Equal(expected, reply.StatusCode);
    }

    [Fact]
    public async Task A_token_guards_everything_but_healthz()
    {
        await using var site = await ServedSite.StartAsync(folder.Write("token", Token + "\n"));
        static string Basic(string login) => "Basic " + Convert.ToBase64String(Encoding.UTF8.GetBytes(login));
        async Task<HttpStatusCode> AskAsync(string login) =>
            (await site.SendAsync("/metrics", header: "Authorization", value: login)).StatusCode;

        foreach (var right in (string[])[$"Bearer {Token}", $"bearer {Token}", Basic($"anyone:{Token}")])
            Assert.Equal(HttpStatusCode.OK, await AskAsync(right));
        foreach (var wrong in (string[])[Token, "Bearer", $"Bearer {Token}0", $"Bearer {Token[..^1]}", "Basic !", Basic($"a:{Token}\0")])
            Assert.Equal(HttpStatusCode.Unauthorized, await AskAsync(wrong));
        Assert.Equal("Basic", (await site.SendAsync("/")).Headers.WwwAuthenticate.Single().Scheme);
        Assert.Equal("ok\n", await site.TextAsync("/healthz"));
    }

    [Fact]
    public async Task Healthz_names_what_is_at_fault_and_gives_the_cause_only_with_the_token()
    {
        await using var site = await ServedSite.StartAsync(new(), folder.Write("token", Token + "\n"));
        await site.CountAnHourAsync();
        await site.Agent.UntilAsync(() => site.Agent.Gateway.Status().Broker?.Problem is not null);
        async Task<string> AskAsync(string login) => await (await site.SendAsync("/healthz", header: "Authorization", value: login))
            .Content.ReadAsStringAsync(TestContext.Current.CancellationToken);

        Assert.Equal("unhealthy\nbroker\n", await AskAsync("Bearer wrong"));
        Assert.StartsWith("unhealthy\nbroker: ", await AskAsync($"Bearer {Token}"));
    }

    [Theory]
    [InlineData(null, "Cannot read")]
    [InlineData("", "must hold a token")]
    [InlineData("hunter2", "must hold a token")]
    public void A_token_that_is_missing_or_weak_serves_nothing_and_is_not_quoted(string? text, string reason)
    {
        var settings = HttpSettings.OnLoopback(0) with { TokenFile = text is null ? folder.PathOf("token") : folder.Write("token", text) };

        var failure = Assert.Throws<FailureException>(() => new Access(settings));

        Assert.Contains(reason, failure.Message);
        Assert.DoesNotContain("hunter2", failure.Message);
    }

    [Theory]
    [InlineData("https://board.test", true)]
    [InlineData("http://board.test", false)]
    [InlineData("https://board.test.other.test", false)]
    [InlineData("null", false)]
    public async Task Only_a_listed_web_site_may_read_and_it_still_needs_the_token(string origin, bool isListed)
    {
        await using var site = await ServedSite.StartAsync(new RunningGateway(), folder.Write("token", Token), "https://board.test");
        static string? Header(HttpResponseMessage reply, string name) =>
            reply.Headers.TryGetValues($"Access-Control-Allow-{name}", out var values) ? values.Single() : null;

        using var preflight = await site.SendAsync("/api/site", "OPTIONS", "Origin", origin);
        using var without = await site.SendAsync("/api/site", "GET", "Origin", origin);
        site.Client.DefaultRequestHeaders.Authorization = new("Bearer", Token);
        using var with = await site.SendAsync("/api/site", "GET", "Origin", origin);

        Assert.Equal((isListed, isListed ? "Authorization" : null), (preflight.IsSuccessStatusCode, Header(preflight, "Headers")));
        Assert.Equal((HttpStatusCode.Unauthorized, HttpStatusCode.OK), (without.StatusCode, with.StatusCode));
        Assert.All([preflight, without, with], reply => Assert.Equal(isListed ? origin : null, Header(reply, "Origin")));
        Assert.Null(Header(with, "Credentials"));
    }

    [Theory]
    [InlineData("HTTPS://Board.Test:443/", "https://board.test")]
    [InlineData("http://[::1]:3000", "http://[::1]:3000")]
    [InlineData("https://bücher.test", "https://xn--bcher-kva.test")]
    [InlineData("*", null)]
    [InlineData("https://*.board.test", null)]
    [InlineData("board.test", null)]
    [InlineData("https://board.test/page", null)]
    public void A_listed_web_site_is_spelt_as_a_browser_does_or_refused(string written, string? origin)
    {
        HttpSettings? Read() => HttpSettings.Read(TomlTree.Parse($"allow_origins = ['{written}']", "site.toml"));

        if (origin is null)
            Assert.Contains("no path or wildcard", Assert.Throws<InputException>(Read).Message);
        else
            Assert.Equal([origin], Read()?.AllowedOrigins ?? []);
    }

    [Fact]
    public async Task A_port_in_use_is_reported_once_and_taken_when_it_is_free()
    {
        using var owner = new TcpListener(IPAddress.Loopback, 0);
        owner.Start();
        await using var agent = new RunningGateway { Http = new HttpSettings((IPEndPoint)owner.LocalEndpoint) };
        agent.Start("hvac");
        static bool IsAboutPage(string line) => line.Contains("status page", StringComparison.Ordinal);

        await Eventually.That(() => agent.Log.Warnings.Any(IsAboutPage));
        await agent.UntilAsync(() => agent.Time.GetUtcNow() > RunningGateway.Nine.AddSeconds(12));
        owner.Stop();
        await agent.UntilAsync(() => agent.Log.Infos.Any(IsAboutPage));

        Assert.Contains("Change listen under [http]", Assert.Single(agent.Log.Warnings, IsAboutPage));
    }
}
