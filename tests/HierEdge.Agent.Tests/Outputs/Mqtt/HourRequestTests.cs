using System.Text;
using System.Text.Json;
using HierEdge.Agent.Outputs.Mqtt;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Tests.Protocols.Mqtt;

namespace HierEdge.Agent.Tests.Outputs.Mqtt;

public sealed class HourRequestTests : IAsyncDisposable
{
    private const string Topic = "hieredge/athens-1/request/hourly";

    private readonly PublishingBench bench = new();
    private readonly CancellationTokenSource stopping = new();
    private Task running = Task.CompletedTask;

    /// <summary>The hours heard, counted from nine o'clock.</summary>
    private int[] Heard =>
    [
        .. bench.Link.On("hourly/ups")
            .Select(payload => JsonElement.Parse(payload).GetProperty("start").GetDateTimeOffset())
            .Select(start => (int)(start - PublishingBench.Nine).TotalHours),
    ];

    public async ValueTask DisposeAsync()
    {
        await stopping.CancelAsync();
        await running;
        stopping.Dispose();
    }

    [Fact]
    public async Task The_hours_asked_for_come_again_in_order_and_the_cursor_stays()
    {
        await StartWithHoursAsync(10);
        var cursors = new HashSet<DateTimeOffset>();
        bench.AfterRead = () => cursors.Add(bench.Delivered.Position);

        Send("""{"from":"2026-03-02T16:00:00+05:30","to":"2026-03-02T17:00:00Z","asker":"head office"}""");
        await UntilHeardAsync(7);
        Ask(0, 1);
        await UntilHeardAsync(8);

        Assert.Equal([1, 2, 3, 4, 5, 6, 7, 0], Heard);
        Assert.Equal([PublishingBench.Nine.AddHours(10)], cursors);
    }

    [Theory]
    [InlineData("yesterday")]
    [InlineData("[]")]
    [InlineData("""{"from":"2026-03-02T09:00:00Z"}""")]
    [InlineData("""{"from":1,"to":2}""")]
    [InlineData("""{"from":"\ud800","to":"2026-03-03T09:00:00Z"}""")]
    [InlineData("""{"from":"2026-03-02T09:00:00","to":"2026-03-03T09:00:00"}""")]
    [InlineData("""{"from":"2026-03-03T09:00:00Z","to":"2026-03-02T09:00:00Z"}""")]
    public void A_malformed_request_is_counted_and_explained_once(string payload)
    {
        Assert.True(Send(payload).IsMalformed);
        Assert.True(Send(payload).IsMalformed);

        Assert.Contains("must look like", Assert.Single(bench.Log.Warnings));
    }

    [Fact]
    public async Task Retained_and_oversized_requests_are_not_answered()
    {
        await StartWithHoursAsync(3);

        bench.Link.Deliver(new IncomingMessage(Topic, Encoding.UTF8.GetBytes(Request(0, 1)), IsRetained: true));
        bench.Link.Deliver(new IncomingMessage(Topic, [], IsRetained: false) { IsOversized = true });
        Ask(2, 3);
        await UntilHeardAsync(1);

        Assert.Equal([2], Heard);
        Assert.Empty(bench.Log.Warnings);
    }

    [Fact]
    public async Task A_request_for_all_time_is_paced_and_lets_a_short_one_and_a_new_hour_pass()
    {
        await StartWithHoursAsync(30);
        bench.Link.Disconnect();

        Send("""{"from":"0001-01-01T00:00:00Z","to":"9999-12-31T23:59:59Z"}""");
        Ask(20, 21);
        bench.Link.Connect();
        await Eventually.That(() => Heard.Length == 3);
        bench.Book(30, "ups", 1);
        await Eventually.That(() => Heard.Length >= 4);
        Assert.Equal([0, 1, 2, 30], Heard);
        await UntilHeardAsync(33);

        Assert.Equal([0, 1, 2, 30, 20, .. Enumerable.Range(3, 28)], Heard);
        Assert.True(bench.Time.GetUtcNow() - PublishingBench.Nine >= TimeSpan.FromSeconds(30.0 / HourRequests.MessagesPerSecond));
    }

    [Fact]
    public async Task A_flood_is_bounded_and_what_was_accepted_outlasts_a_lost_connection()
    {
        await StartWithHoursAsync(100);
        bench.Link.Disconnect();

        for (var hour = 0; hour < 99; hour++)
            Ask(hour, hour + 1);
        bench.Link.Connect();
        await UntilHeardAsync(HourRequests.MaxWaiting);
        Ask(99, 100);
        await UntilHeardAsync(HourRequests.MaxWaiting + 1);

        Assert.Equal([.. Enumerable.Range(0, HourRequests.MaxWaiting), 99], Heard);
        Assert.Contains("dropped", Assert.Single(bench.Log.Warnings));
    }

    [Fact]
    public async Task An_hour_corrected_while_it_is_being_sent_again_ends_with_its_new_value()
    {
        await StartWithHoursAsync(1);
        bench.AfterRead = () =>
        {
            bench.AfterRead = () => { };
            bench.Book(0, "ups", 7);
        };

        Ask(0, 1);
        await UntilHeardAsync(2);

        Assert.Contains("\"kwh\":7", bench.Link.On("hourly/ups")[^1]);
    }

    [Fact]
    public async Task Refused_hours_come_once_they_are_allowed_and_hold_up_no_other_node()
    {
        bench.Book(1, "hvac", 1);
        await StartWithHoursAsync(10);
        bench.Link.Denied.Add("hourly/ups");

        Ask(0, 5);
        await Eventually.That(() => bench.Link.On("hourly/hvac") is [_]);
        Assert.True(bench.Link.IsRefused("hieredge/athens-1/hourly/ups"));
        bench.Link.Denied.Clear();
        await Eventually.That(() =>
        {
            bench.Time.Advance(TimeSpan.FromSeconds(10));
            return Heard.Length >= 5;
        });

        Assert.Equal([0, 1, 2, 3, 4], Heard);
        Assert.Single(bench.Link.On("hourly/hvac"));
        Assert.False(bench.Link.IsRefused("hieredge/athens-1/hourly/ups"));
    }

    private static string Request(int from, int to) =>
        $$"""{"from":"{{PublishingBench.Nine.AddHours(from):O}}","to":"{{PublishingBench.Nine.AddHours(to):O}}"}""";

    private void Ask(int from, int to) => Send(Request(from, to));

    private IncomingMessage Send(string payload)
    {
        var message = new IncomingMessage(Topic, Encoding.UTF8.GetBytes(payload), IsRetained: false);
        bench.Link.Deliver(message);
        return message;
    }

    private async Task StartWithHoursAsync(int count)
    {
        for (var hour = 0; hour < count; hour++)
            bench.Book(hour, "ups", 1);
        await bench.FlushAsync();
        bench.Link.Arrived.Clear();
        running = bench.RunAsync(stopping.Token);
    }

    private Task UntilHeardAsync(int count) => Eventually.That(() =>
    {
        bench.Time.Advance(TimeSpan.FromMilliseconds(100));
        return Heard.Length >= count;
    });
}
