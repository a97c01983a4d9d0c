using System.Text.Json;
using HierEdge.Agent.Commands.Monitoring;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Outputs.Webhook;
using HierEdge.Agent.Status;
using HierEdge.Agent.Tests.Commands;
using HierEdge.Agent.Tests.Hosting;
using HierEdge.Agent.Tests.Outputs.Mqtt;
using HierEdge.Agent.Tests.Protocols.Mqtt;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Tests.Outputs.Webhook;

public sealed class WebhookAgentTests : IDisposable
{
    private const string Table = "\n[webhook]\nformat = \"ntfy\"\nurl_file = \"url\"\n";

    private readonly TemporaryFolder folder = new();
    private readonly WebhookServer server = new();

    public void Dispose()
    {
        server.Dispose();
        folder.Dispose();
    }

    [Fact]
    public async Task An_alert_waits_through_a_restart_and_is_not_repeated_once_it_is_delivered()
    {
        var webhook = new WebhookSettings(WebhookFormat.Ntfy, folder.Write("url", $"{server.Url}/s3cret"));
        var limits = new Dictionary<string, double> { ["hvac"] = 0.5 };
        await using var agent = new RunningGateway
        {
            Adjust = site => site with { TableSettings = [webhook], Alerts = new AlertSettings { LimitsKw = limits } },
        };
        server.AnswerWith("404 Gone");
        agent.Start("hvac");
        var hours = new HourlyTable(RunningGateway.Nine.AddHours(-48), ["hvac"], [[.. Enumerable.Repeat(1.0, 48)]]);
        agent.SiteStore.UseStore(store => store.Import(hours, replaceMeasured: false, dryRun: false));
        agent.Gateway.HistoryChanged();
        await agent.UntilAsync(() => agent.Gateway.Feed.AlertHistory.Next is not null);
        await Eventually.That(() => agent.Gateway.Status().Webhook?.Problem is not null);

        var status = agent.Gateway.Status();
        var health = JsonSerializer.Serialize(HealthReport.Of(status), PublicJson.Contract.HealthReport);
        using var shown = new StringWriter();
        StatusView.Write(shown, status, agent.SiteStore.Site);
        Schemas.AssertValid("health", health);
        Assert.Matches("\"ok\":false.*\"webhook\":{\"waiting\":1,.*answered 404", health);
        Assert.Matches("raised peak-above-limit at hvac\nwebhook   NOT working. .*404.* 1 message", shown.ToString());
        await agent.StopAsync();

        server.Posts.Clear();
        server.AnswerWith("200 OK");
        agent.Start("hvac");
        await Eventually.That(() => SavedQueue(agent)?.GetProperty("done_through").GetInt32() == 1);
        await agent.StopAsync();

        // Without its limit, the alert is withdrawn at the next start.
        limits.Clear();
        agent.Start("hvac");
        await Eventually.That(() => SavedQueue(agent)?.GetProperty("done_through").GetInt32() == 2);
        await agent.StopAsync();

        Assert.Equal(
            ["test: peak above limit at hvac", "test: peak above limit at hvac is over"],
            server.Posts.Select(post => post.Body.GetProperty("title").GetString()));
        Assert.DoesNotContain("s3cret", string.Concat([health, shown.ToString(), .. agent.Log.Warnings, .. agent.Log.Infos]));
        agent.Disk.PowerCut();
        using var stopped = SiteStore.Open(agent.SiteStore.Site, agent.SiteStore.Host);
        Assert.Equal([false, true], StatusReader.ReadStopped(stopped).AlertHistory.Select(change => change.Active));
    }

    [Theory, InlineData(false), InlineData(true)]
    public async Task An_installer_sends_a_test_and_doctor_names_a_missing_file(bool isRunning)
    {
        await using var site = new SiteOnDisk();
        (await site.RunAsync("test-webhook")).AssertRefused("has no webhook");
        File.AppendAllText(site.Config, Table);
        if (isRunning)
            await site.StartAgentAsync();

        Assert.Matches("PROBLEM +webhook +Cannot read", (await site.RunAsync("doctor")).Out);
        site.Folder.Write("url", $"{server.Url}/topic");
        var accepted = (await site.RunAsync("test-webhook")).AssertSucceeded();
        server.AnswerWith("403 No");
        var refused = await site.RunAsync("test-webhook");

        Assert.Equal(!isRunning, accepted.Error.Contains("No agent is running"));
        Assert.Equal(["test: test", "test: test"], server.Posts.Select(post => post.Body.GetProperty("title").GetString()));
        Assert.Equal((1, ""), (refused.ExitCode, refused.Out));
        Assert.Contains("answered 403", refused.Error);
        File.AppendAllText(site.Config, "token_file = \"token\"");
        Assert.Contains(isRunning ? "reload it first" : "token_file under [webhook]", (await site.RunAsync("test-webhook")).Error);
    }

    [Fact]
    public async Task A_failed_test_is_shown_through_a_restart_until_a_message_is_accepted()
    {
        await using var site = new SiteOnDisk();
        File.AppendAllText(site.Config, Table);
        site.Folder.Write("url", $"{server.Url}/topic");
        server.AnswerWith("403 No");
        await site.StartAgentAsync();

        Assert.Equal(1, (await site.RunAsync("test-webhook")).ExitCode);
        Assert.Matches("NOT working. The latest test failed.*403", (await site.RunAsync("status")).Out);
        await site.StopAgentAsync();
        await site.StartAgentAsync();
        Assert.Matches("PROBLEM +webhook +The latest test failed", (await site.RunAsync("doctor")).Out);

        server.AnswerWith("200 OK");
        (await site.RunAsync("test-webhook")).AssertSucceeded();
        Assert.DoesNotContain("NOT working", (await site.RunAsync("status")).Out);
    }

    [Theory]
    [InlineData("url_file = \"url\"", "webhook.format: this key is missing")]
    [InlineData("format = \"slack\"", "webhook.url_file: this key is missing")]
    [InlineData("format = \"slack\"\nurl_file = \"https://example.test/s3cret\"", "Put it in a file")]
    [InlineData("format = \"slack\"\nurl = \"https://example.test/s3cret\"", "url_file")]
    public async Task A_wrong_table_is_refused_without_quoting_a_URL(string lines, string phrase)
    {
        await using var site = new SiteOnDisk();
        File.AppendAllText(site.Config, $"\n[webhook]\n{lines}\n");

        var run = await site.RunAsync("status");

        run.AssertRefused(phrase);
        Assert.DoesNotContain("s3cret", run.Error);
    }

    private static JsonElement? SavedQueue(RunningGateway agent) =>
        agent.SiteStore.UseStore(store => AgentState.Decode(store.State)).AlertHistory?.RootElement.GetProperty("queue");
}
