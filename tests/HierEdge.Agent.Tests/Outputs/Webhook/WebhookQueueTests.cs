using System.Text.Json;
using System.Threading.Channels;
using HierEdge.Agent.Alerts;
using HierEdge.Agent.Alerts.Watch;
using HierEdge.Agent.Outputs;
using HierEdge.Agent.Outputs.Webhook;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tests.Outputs.Mqtt;
using HierEdge.Agent.Tests.Protocols.Mqtt;
using Microsoft.Extensions.Time.Testing;

namespace HierEdge.Agent.Tests.Outputs.Webhook;

public sealed class WebhookQueueTests : IDisposable
{
    private readonly TemporaryFolder folder = new();
    private readonly WebhookServer server = new();
    private readonly PublishingBench feed = new();
    private readonly PausingClock time = new();

    public WebhookQueueTests() => History.KeepQueue(true);

    private AlertHistory History => feed.AlertHistory;

    private IEnumerable<int> PostedIds => server.Posts.Select(post => post.Body.GetProperty("event").GetProperty("id").GetInt32());

    public void Dispose()
    {
        server.Dispose();
        folder.Dispose();
    }

    [Fact]
    public async Task Pauses_double_up_to_ten_minutes_and_the_order_is_kept()
    {
        server.AnswerWith("500 Down");
        Add(History, 2);
        await using var running = Start();

        int[] pauses = [5, 10, 20, 40, 80, 160, 320, 600];
        foreach (var seconds in pauses)
            await PassAsync(seconds);
        await PassAsync(600, thenAnswer: "200 OK");
        await PassAsync(1, thenAnswer: "500 Down");
        await PassAsync(5, thenAnswer: "200 OK");
        await PassAsync(1);

        Assert.Equal([.. Enumerable.Repeat(1, 10), 2, 2], PostedIds);
        Assert.Equal(new WebhookStatus(0, 0, feed.Now, null), History.Delivery);
        Assert.Equal(2, feed.Log.Warnings.Count);
    }

    [Theory]
    [InlineData("90", 90)]
    [InlineData("0", 5)]
    [InlineData("999999", 3600)]
    [InlineData("Mon, 02 Mar 2026 09:02:00 GMT", 120)]
    public async Task A_longer_pause_that_the_server_asks_for_is_kept(string retryAfter, int seconds)
    {
        server.AnswerWith($"429 Wait\r\nRetry-After: {retryAfter}");
        Add(History, 1);
        await using var running = Start();

        await PassAsync(seconds);
    }

    [Theory, InlineData(true), InlineData(false)]
    public async Task A_stop_waits_a_little_for_the_post_that_is_under_way(bool isAnswered)
    {
        var answer = new TaskCompletionSource<string>();
        server.Answer = answer.Task;
        Add(History, 2);
        var running = Start();
        await Eventually.That(() => !server.Posts.IsEmpty);

        var stopping = running.StopAsync();
        if (isAnswered)
            answer.SetResult("200 OK");
        else
            time.Advance(TimeSpan.FromSeconds(3));
        await stopping;

        Assert.Equal(isAnswered ? 2 : 1, History.Next?.Id);
        Assert.Empty(feed.Log.Warnings);
    }

    [Fact]
    public async Task A_missing_file_shows_before_any_alert_and_is_noticed_when_it_comes()
    {
        await using var running = Start(writeUrl: false);

        await Eventually.That(() => History.Delivery?.Problem?.Contains("url_file under [webhook]") == true);
        folder.Write("url", server.Url);
        await PassAsync(60);
        await Eventually.That(() => History.Delivery?.Problem is null);

        Assert.Empty(server.Posts);
    }

    [Fact]
    public void A_full_queue_drops_its_oldest_events_and_the_stored_history_shrinks_after_delivery()
    {
        JsonDocument? stored = null;
        AlertHistory Reopened() => new(stored, next => stored = next, feed.Log);
        Add(Reopened(), 60);
        Reopened().KeepQueue(true);
        Assert.Null(Reopened().Next);

        Add(Reopened(), 499);
        Add(Reopened(), 4);
        var history = Reopened();

        Assert.Equal((new WebhookStatus(500, 3, null, null), 64), (history.Delivery, history.Next?.Id));
        Assert.Contains("the oldest 3 will not be sent", Assert.Single(feed.Log.Warnings));
        Assert.Equal(Enumerable.Range(514, 50).Reverse(), history.Recent.Select(change => (int)change.Id));
        history.Delivered(history.Recent[0], feed.Now);
        Assert.Equal(50, stored?.RootElement.GetProperty("events").GetArrayLength());
    }

    private static void Add(AlertHistory history, int count)
    {
        var state = new AlertState(new Alert("hvac", AlertKind.SilentMeter, PublishingBench.Nine, null, null, "Silent."));
        history.Add([.. Enumerable.Repeat(state, count)], PublishingBench.Nine, []);
    }

    private RunningParts Start(bool writeUrl = true)
    {
        var settings = new WebhookSettings(WebhookFormat.Json, writeUrl ? folder.Write("url", server.Url) : folder.PathOf("url"));
        var output = new WebhookOutput(settings, new OutputContext(feed, feed.Link, time, feed.Log));
        return new Supervisor(time, feed.Log).Start([.. output.Parts]);
    }

    /// <summary>Waits until the output pauses, checks for how long, and ends that pause.</summary>
    private async Task PassAsync(int seconds, string? thenAnswer = null)
    {
        var pause = await time.Pauses.Reader.ReadAsync().AsTask().WaitAsync(Eventually.Patience);
        Assert.Equal(seconds, pause.TotalSeconds);
        if (thenAnswer is not null)
            server.AnswerWith(thenAnswer);
        time.Advance(pause);
    }

    /// <summary>Tells of each timer, except those that limit a post.</summary>
    private sealed class PausingClock() : FakeTimeProvider(PublishingBench.Nine)
    {
        private bool isPostStarting;

        public Channel<TimeSpan> Pauses { get; } = Channel.CreateUnbounded<TimeSpan>();

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
        {
            var timer = base.CreateTimer(callback, state, dueTime, period);

            // A post starts an endless timer for a stop, and then its own limit.
            var isOfPost = isPostStarting;
            isPostStarting = dueTime == Timeout.InfiniteTimeSpan;
            if (!isOfPost && !isPostStarting)
                Pauses.Writer.TryWrite(dueTime);
            return timer;
        }
    }
}
