using System.Text.Json;

namespace HierEdge.Agent.Tests.Outputs.Mqtt;

public sealed class HourReplayTests
{
    private readonly PublishingBench bench = new();

    private (int Hour, string Node, double Kwh)[] Arrived =>
    [
        .. from message in bench.Link.Arrived
           let json = JsonElement.Parse(message.Payload)
           let hour = (int)(json.GetProperty("start").GetDateTimeOffset() - PublishingBench.Nine).TotalHours
           select (hour, json.GetProperty("node").GetString()!, json.GetProperty("kwh").GetDouble()),
    ];

    [Fact]
    public async Task Hours_missed_in_an_outage_follow_in_order_across_gaps()
    {
        int[] hours = [0, 1, 2, 3, 40, 41, 47];
        bench.Link.Disconnect();
        foreach (var hour in hours)
            bench.Book(hour, "ups", 1);
        await bench.FlushAsync();
        Assert.Equal(PublishingBench.Nine, bench.Delivered.Position);

        bench.Link.Connect();
        await bench.FlushAsync();

        Assert.Equal(hours, Arrived.Select(message => message.Hour));
        Assert.Equal(PublishingBench.Nine.AddHours(48), bench.Delivered.Position);
    }

    [Fact]
    public async Task The_cursor_stays_on_an_hour_until_all_its_nodes_are_acknowledged()
    {
        foreach (var (hour, node) in new[] { (0, "hvac"), (0, "ups"), (1, "hvac"), (1, "ups") })
            bench.Book(hour, node, 1);
        bench.Link.Drops = () => bench.Link.Arrived.Count == 4;
        await bench.FlushAsync();
        Assert.Equal(PublishingBench.Nine.AddHours(1), bench.Delivered.Position);

        bench.Link.Connect();
        await bench.FlushAsync();

        Assert.Equal([(1, "ups", 1)], Arrived[4..]);
        Assert.Equal(PublishingBench.Nine.AddHours(2), bench.Delivered.Position);
    }

    [Fact]
    public async Task A_refused_node_holds_the_cursor_but_no_other_node_and_its_hours_follow_in_order()
    {
        bench.Link.Denied.Add("hourly/hvac");
        for (var hour = 0; hour < 10; hour++)
        {
            bench.Book(hour, "hvac", 1);
            bench.Book(hour, "ups", 1);
            await bench.FlushAsync();
        }
        Assert.Equal(Enumerable.Range(0, 10).Select(hour => (hour, "ups", 1.0)), Arrived);
        Assert.Equal(PublishingBench.Nine, bench.Delivered.Position);

        bench.Link.Denied.Clear();
        bench.Delivered.Changed.Wake();
        await bench.FlushAsync();

        Assert.Equal(Enumerable.Range(0, 10).Select(hour => (hour, "hvac", 1.0)), Arrived[10..]);
        Assert.Equal(PublishingBench.Nine.AddHours(10), bench.Delivered.Position);
    }

    [Fact]
    public async Task A_correction_resends_only_what_changed()
    {
        for (var hour = 0; hour < 10; hour++)
            bench.Book(hour, "ups", 1);
        await bench.FlushAsync();

        bench.Book(2, "ups", 5);
        Assert.Equal(PublishingBench.Nine.AddHours(2), bench.Delivered.Position);
        await bench.FlushAsync();

        Assert.Equal([(2, "ups", 5)], Arrived[10..]);
        Assert.Equal(PublishingBench.Nine.AddHours(10), bench.Delivered.Position);
    }

    [Fact]
    public async Task Only_the_latest_48_hours_are_remembered()
    {
        for (var hour = 0; hour < 50; hour++)
            bench.Book(hour, "ups", 1);
        await bench.FlushAsync();

        bench.Delivered.Rewind(PublishingBench.Nine);
        await bench.FlushAsync();

        Assert.Equal([0, 1], Arrived[50..].Select(message => message.Hour));
    }

    [Fact]
    public async Task A_value_that_returns_after_an_unacknowledged_correction_is_sent_again()
    {
        bench.Link.Drops = () => bench.Link.Arrived.Count == 2;
        foreach (var kwh in new[] { 1, 2, 1 })
        {
            bench.Book(0, "ups", kwh);
            bench.Link.Connect();
            await bench.FlushAsync();
        }

        Assert.Equal([1, 2, 1], Arrived.Select(message => message.Kwh));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public async Task With_drops_refusals_and_corrections_at_any_moment_every_hour_before_the_cursor_is_right_at_the_broker(int seed)
    {
        var random = new Random(seed);
        Dictionary<(int Hour, string Node), double> truth = [];
        bench.AfterRead = MaybeCorrect;
        bench.Link.Drops = () =>
        {
            MaybeCorrect();
            return random.Next(8) == 0;
        };

        for (var round = 0; round < 60; round++)
        {
            Correct();
            var topic = random.Next(2) == 0 ? "hourly/hvac" : "hourly/ups";
            if (!bench.Link.Denied.Remove(topic) && random.Next(3) == 0)
                bench.Link.Denied.Add(topic);
            bench.Link.Connect();
            await bench.FlushAsync();
            AssertRightBefore(bench.Delivered.Position);
        }

        (bench.AfterRead, bench.Link.Drops) = (() => { }, () => false);
        bench.Link.Denied.Clear();
        bench.Link.Connect();
        await bench.FlushAsync();
        AssertRightBefore(DateTimeOffset.MaxValue);

        void MaybeCorrect()
        {
            if (random.Next(10) == 0)
                Correct();
        }

        void Correct()
        {
            var (hour, node) = (random.Next(-5, 15), random.Next(2) == 0 ? "hvac" : "ups");
            bench.Book(hour, node, truth[(hour, node)] = random.Next(3));
        }

        void AssertRightBefore(DateTimeOffset cursor)
        {
            var latest = Arrived.ToLookup(message => (message.Hour, message.Node), message => message.Kwh);
            foreach (var (key, kwh) in truth.Where(entry => PublishingBench.Nine.AddHours(entry.Key.Hour) < cursor))
                Assert.Equal(kwh, latest[key].LastOrDefault(double.NaN));
        }
    }
}
