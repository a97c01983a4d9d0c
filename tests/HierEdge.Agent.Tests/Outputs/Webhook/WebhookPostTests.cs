using System.Text;
using System.Text.Json;
using HierEdge.Agent.Alerts;
using HierEdge.Agent.Alerts.Watch;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Outputs.Webhook;
using HierEdge.Agent.Tests.Hosting;
using HierEdge.Agent.Tests.Protocols.Mqtt;
using Microsoft.Extensions.Time.Testing;

namespace HierEdge.Agent.Tests.Outputs.Webhook;

public sealed class WebhookPostTests : IDisposable
{
    private const string Secret = "s3cret";
    private const string Markup = "<!channel> & *Café* [a](b) {{{TIME(x)}}";

    private static readonly Site Site = new("athens-1", TimeZoneInfo.Utc, [RunningGateway.PulseMeter("hvac")]);

    private static readonly AlertEvent Raised = new(
        17, RunningGateway.Nine.AddSeconds(5), Active: true, Simulated: false,
        new Alert("total", AlertKind.PeakAboveLimit, RunningGateway.Nine, 120, 131, Markup));

    private readonly TemporaryFolder folder = new();
    private readonly WebhookServer server = new();
    private readonly FakeTimeProvider time = new(RunningGateway.Nine);

    public void Dispose()
    {
        server.Dispose();
        folder.Dispose();
    }

    [Theory]
    [InlineData($"/{Secret}", "/")]
    [InlineData($"/ntfy/{Secret}/?auth=a%2Fb", "/ntfy/?auth=a%2Fb")]
    public async Task Ntfy_gets_JSON_at_its_root_with_the_topic_inside(string path, string root)
    {
        Assert.Null(await SendAsync(server.Url + path, WebhookFormat.Ntfy, token: "tk_1\n"));

        var post = AssertPosted(new { topic = Secret, title = "athens-1: peak above limit at total", message = Markup, priority = 4 });
        Assert.Equal(($"POST {root} HTTP/1.1", "Bearer tk_1"), (post.RequestLine, post.Headers["Authorization"]));
        Assert.False(post.Body.TryGetProperty("markdown", out _));
    }

    [Fact]
    public async Task Slack_gets_text_that_mentions_nobody()
    {
        var cleared = new WebhookMessage(Site with { Label = "<@U1>" }, Raised with { Active = false, Simulated = true });

        Assert.Null(await SendAsync(server.Url, WebhookFormat.Slack, message: cleared));

        const string Title = "&lt;@U1&gt;: peak above limit at total is over (simulated)";
        AssertPosted(new { text = Title + "\n&lt;!channel&gt; &amp; *Café* [a](b) {{{TIME(x)}}", mrkdwn = false });
    }

    [Fact]
    public async Task Teams_gets_a_card_of_text_runs_at_its_signed_address()
    {
        const string Path = "/triggers/manual/paths/invoke?api-version=1&sp=%2Ftriggers%2Fmanual%2Frun&sig=a-b_c";
        static object Block(string text) => new { type = "RichTextBlock", inlines = new[] { new { type = "TextRun", text } } };
        object[] body = [Block("athens-1: peak above limit at total"), Block("<!channel> & *Café* [a](b) { { {TIME(x)}}")];
        var card = new { contentType = "application/vnd.microsoft.card.adaptive", content = new { type = "AdaptiveCard", body } };
        server.AnswerWith("202 Accepted");

        Assert.Null(await SendAsync(server.Url + Path, WebhookFormat.Teams));

        Assert.Equal($"POST {Path} HTTP/1.1", AssertPosted(new { type = "message", attachments = new[] { card } }).RequestLine);
    }

    [Fact]
    public async Task A_program_gets_the_JSON_of_the_manual_and_the_login_of_the_URL()
    {
        var example = JsonElement.Parse(new ManualPage("docs/integrate/webhook.md").Examples("json").Single());
        var message = new WebhookMessage(Site, Raised with { Alert = Raised.Alert with { Message = "..." } });

        Assert.Null(await SendAsync(server.Url.Replace("//", "//me:p%40ss@"), message: message));

        var post = Assert.Single(server.Posts);
        Assert.True(JsonElement.DeepEquals(example, post.Body), post.Body.GetRawText());
        Assert.Equal("Basic bWU6cEBzcw==", post.Headers["Authorization"]);
    }

    [Fact]
    public void The_longest_message_fits_the_4096_bytes_of_ntfy_and_splits_no_character()
    {
        var history = new AlertHistory(null, _ => { }, new KeptLog());
        var text = new string('語', AlertHistory.MaxMessageChars - 2) + "😀😀";
        history.Add([new AlertState(Raised.Alert with { Message = text })], Raised.Time, []);

        var json = new WebhookMessage(Site with { Label = text }, history.Recent[0]).ToJson(WebhookFormat.Ntfy, "topic");

        Assert.InRange(json.Length, 3000, 4096);
        Assert.Contains("語…\",\"priority", Encoding.UTF8.GetString(json));
    }

    [Theory]
    [InlineData("400 Bad", "Check format")]
    [InlineData("403 No", "token_file")]
    [InlineData($"404 No {Secret}", "no such webhook")]
    [InlineData("429 Wait", "fewer messages")]
    [InlineData("503 Down", "at that server")]
    [InlineData($"{Secret} is no status", "no valid answer")]
    public async Task A_refusal_is_explained_without_the_URL(string answer, string cause)
    {
        server.AnswerWith(answer);
        AssertExplained(await SendAsync($"{server.Url}/{Secret}"), cause);
    }

    [Fact]
    public async Task A_redirect_is_not_followed()
    {
        using var other = new WebhookServer();
        server.AnswerWith($"307 Moved\r\nLocation: {other.Url}/{Secret}");

        AssertExplained(await SendAsync($"{server.Url}/{Secret}"), "redirect");
        Assert.Empty(other.Posts);
    }

    [Fact]
    public async Task A_server_that_is_silent_or_untrusted_or_gone_is_told_apart()
    {
        server.Answer = new TaskCompletionSource<string>().Task;
        var sending = SendAsync($"{server.Url}/{Secret}");
        await Eventually.That(() => !server.Posts.IsEmpty);
        time.Advance(WebhookPost.MaxTime);
        AssertExplained(await sending, "did not answer in 20 s");

        using var authority = new Authority();
        using var untrusted = new WebhookServer(authority.Issue("stranger"));
        AssertExplained(await SendAsync($"{untrusted.Url}/{Secret}"), "certificate");
        Assert.Empty(untrusted.Posts);

        AssertExplained(await SendAsync($"http://127.0.0.1:{Mosquitto.FreePort()}/{Secret}"), "ConnectionRefused");
    }

    [Theory]
    [InlineData("", null, "must hold only the webhook's URL")]
    [InlineData($"/{Secret}", null, "must hold only the webhook's URL")]
    [InlineData($"SERVER/{Secret}\nSERVER/other", null, "must hold only the webhook's URL")]
    [InlineData("SERVER/", null, "must end with an ntfy topic")]
    [InlineData($"SERVER/{Secret}.x", null, "must end with an ntfy topic")]
    [InlineData("SERVER/topic", $"Bearer {Secret}", "only the webhook's token")]
    public async Task A_wrong_file_sends_nothing_and_is_not_quoted(string url, string? token, string cause)
    {
        AssertExplained(await SendAsync(url.Replace("SERVER", server.Url), WebhookFormat.Ntfy, token), cause);
        Assert.Empty(server.Posts);
    }

    private static void AssertExplained(PostFailure? failure, string cause)
    {
        Assert.Contains(cause, failure?.Problem);
        Assert.DoesNotContain(Secret, failure?.Problem);
        Assert.DoesNotContain("127.0.0.1", failure?.Problem);
    }

    private WebhookServer.Post AssertPosted(object expected)
    {
        var post = Assert.Single(server.Posts);
        Assert.Equal("application/json", post.Headers["Content-Type"]);
        JsonAssert.Includes(JsonSerializer.SerializeToElement(expected), post.Body);
        return post;
    }

    private Task<PostFailure?> SendAsync(
        string url, WebhookFormat format = WebhookFormat.Json, string? token = null, WebhookMessage? message = null)
    {
        var settings = new WebhookSettings(format, folder.Write("url", url + "\n"), token is null ? null : folder.Write("token", token));
        return WebhookPost.SendAsync(settings, message ?? new WebhookMessage(Site, Raised), time, TestContext.Current.CancellationToken);
    }
}
