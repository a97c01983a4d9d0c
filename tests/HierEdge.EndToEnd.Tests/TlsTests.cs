using System.Text.Json;

namespace HierEdge.EndToEnd.Tests;

public sealed class TlsTests
{
    [Fact]
    public async Task The_native_binary_serves_HTTPS_and_posts_an_alert_over_TLS_to_the_URL_of_a_credential()
    {
        using var folder = new TemporaryFolder();
        using var credentials = new TemporaryFolder();
        using var authority = new Authority();
        using var webhook = new WebhookServer(authority.IssueForServer("webhook"));
        var (certificate, key) = authority.IssueChain("gateway");
        var port = Hieredge.FreePort();
        credentials.Write("webhook-url", $"{webhook.Url}/s3cret");
        var config = folder.Write("site.toml", $$"""
            site = { id = "tls", timezone = "UTC", clock = "trusted" }
            storage = { directory = "store" }
            mqtt = { port = {{Hieredge.FreePort()}} }
            http = { listen = "127.0.0.1:{{port}}", cert_file = "{{certificate}}", key_file = "{{key}}" }
            webhook = { format = "json", url_file = "webhook-url" }
            [[meter]]
            node = "hvac"
            limit_kw = 1
            mqtt = { topic = "hvac", values = "register" }
            """);
        var hours = Enumerable.Range(1, 48).Reverse().Select(ago => $"{DateTime.UtcNow.AddHours(-ago):yyyy-MM-ddTHH}:00Z,5");
        var history = folder.Write("load.csv", $"timestamp,hvac\n{string.Join('\n', hours)}\n");
        (await Hieredge.Native.RunAsync("import", history, "--config", config)).Succeeded();

        using var agent = new RunningProgram(
            "env", $"SSL_CERT_FILE={authority.CaFile}", $"CREDENTIALS_DIRECTORY={credentials.Root}",
            Hieredge.Native.Path, "run", "--config", config);
        await agent.LineAsync($"https://127.0.0.1:{port}/");
        (await Hieredge.Native.RunAsync("test-webhook", "--config", config)).Succeeded();
        await webhook.PostsAsync(2).WaitAsync(TimeSpan.FromMinutes(2), TestContext.Current.CancellationToken);

        using var client = authority.CreateClient();
        async Task<JsonElement> GetAsync(string path) =>
            JsonElement.Parse(await client.GetStringAsync($"https://127.0.0.1:{port}{path}", TestContext.Current.CancellationToken));
        var alert = Assert.Single(webhook.Posts, post => post.Body.GetProperty("title").GetString() == "tls: peak above limit at hvac");
        Assert.Equal("POST /s3cret HTTP/1.1", alert.RequestLine);
        JsonAssert.Includes(alert.Body.GetProperty("event"), (await GetAsync("/api/status")).GetProperty("alert_history")[0]);
        Assert.Contains("/api/history", (await GetAsync("/api")).GetRawText());
        agent.Send(Signal.Terminate);
        (await agent.ExitAsync()).Succeeded();
        Assert.DoesNotContain("s3cret", agent.Transcript);
    }
}
