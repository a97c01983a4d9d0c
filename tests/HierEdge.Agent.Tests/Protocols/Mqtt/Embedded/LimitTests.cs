using HierEdge.Agent.Protocols.Mqtt.Embedded;

namespace HierEdge.Agent.Tests.Protocols.Mqtt.Embedded;

public sealed class LimitTests : IAsyncDisposable
{
    private const int Huge = 250 << 20;
    private const byte PacketTooLarge = 0x95, QuotaExceeded = 0x97;
    private static readonly byte[] Large = new byte[60_000];

    private readonly BrokerBench bench = new();

    private RefusalCounts Refused => bench.Broker.Refused;

    public ValueTask DisposeAsync() => bench.DisposeAsync();

    [Fact]
    public async Task Mqtt_5_is_told_the_largest_packet_and_a_larger_one_is_refused_by_its_head()
    {
        var client = await bench.JoinAsync("big\nforged line", properties: []);

        await client.SendAsync(client.Head("a", Huge));

        Assert.Contains("2700014000", Convert.ToHexString(client.Answer));
        Assert.Equal(PacketTooLarge, (await client.ExpectAsync(RawMqtt.Disconnect))[0]);
        Assert.Equal(RefusalCounts.None with { Packets = 1 }, Refused);
        Assert.Contains("from 'big?forged line', because it is too large", Assert.Single(bench.Log.Warnings));
    }

    [Fact]
    public async Task Mqtt_3_stays_connected_while_its_large_messages_are_skipped_counted_and_logged_hourly()
    {
        var subscriber = await bench.SubscriberAsync("#");
        var client = await bench.JoinAsync();

        for (var count = 0; count < 5; count++)
            await client.PublishAsync("large", new byte[100_000], retain: true);
        Assert.Single(bench.Log.Warnings);
        bench.Time.Advance(TimeSpan.FromHours(1));
        await client.PublishAsync("large", new byte[100_000]);
        await client.PublishAsync("small", [7]);

        Assert.Equal("small", (await subscriber.ReceiveAsync()).Topic);
        Assert.Equal((6, 2), (Refused.Packets, bench.Log.Warnings.Count));
    }

    [Fact]
    public async Task A_large_login_a_long_topic_many_properties_and_many_filters_each_end_the_connection()
    {
        RawMqtt[] clients = [await bench.OpenAsync(), await bench.JoinAsync(), await bench.JoinAsync("", []), await bench.JoinAsync()];
        byte[] emptyProperties = [.. Enumerable.Repeat<byte[]>([0x26, 0, 0, 0, 0], 100).SelectMany(each => each)];

        await clients[0].SendAsync((byte[])[0x10, .. RawMqtt.Length(8193)]);
        await clients[1].SendAsync(clients[1].Head(new string('t', 4000), 0));
        await clients[2].SendAsync(clients[2].Head("a", 0, properties: emptyProperties));
        await clients[3].SendAsync(clients[3].Subscription([.. Enumerable.Repeat("a", 2049)]));

        await clients[2].ExpectAsync(RawMqtt.Disconnect);
        foreach (var client in clients)
            Assert.Null(await client.ReadAsync());
        Assert.Equal(4, Refused.Packets);
    }

    [Fact]
    public async Task A_full_broker_refuses_one_more_client_but_not_the_agent()
    {
        var first = await bench.JoinAsync("first");
        for (var count = 1; count < 256; count++)
            Assert.Equal(0, (await bench.JoinAsync()).Answer[1]);

        Assert.Equal((3, 0x89), ((await bench.JoinAsync()).Answer[1], (await bench.JoinAsync("", [])).Answer[1]));
        Assert.Equal(0, (await bench.JoinAsync(BrokerBench.AgentId)).Answer[1]);
        Assert.Equal(0, (await bench.JoinAsync("first")).Answer[1]);
        Assert.Null(await first.ReadAsync());
        Assert.Equal(2, Refused.Connections);
    }

    [Fact]
    public async Task Connections_that_never_log_in_make_room_and_are_closed_after_ten_seconds()
    {
        List<RawMqtt> silent = [];
        for (var count = 0; count < 256; count++)
            silent.Add(await bench.OpenAsync());

        var client = await bench.JoinAsync();
        await client.PingAsync();

        Assert.Null(await silent[0].ReadAsync());
        bench.Time.Advance(TimeSpan.FromSeconds(10));
        Assert.Null(await silent[^1].ReadAsync());
        await client.PingAsync();
    }

    [Fact]
    public async Task Full_retained_messages_stay_deliverable_leave_nothing_stale_and_do_not_crowd_out_the_agent()
    {
        var (client, agent) = (await bench.JoinAsync(), await bench.JoinAsync(BrokerBench.AgentId));
        await client.PublishAsync("meter", [1], retain: true);
        for (var count = 0; count < 150; count++)
            await client.PublishAsync($"flood/{count}", Large, retain: true);
        var live = await bench.SubscriberAsync("meter");
        Assert.Equal([1], (await live.ReceiveAsync()).Payload);

        await client.PublishAsync("meter", Large, retain: true);
        await agent.PublishAsync("discovery", new byte[1 << 20], retain: true);
        await client.PublishAsync("flood/0", [], retain: true);
        await client.PublishAsync("last", Large, retain: true);

        Assert.Equal(Large.Length, (await live.ReceiveAsync()).Payload.Length);
        var late = await bench.JoinAsync();
        await late.SendAsync(late.Subscription(["#"]));
        List<string> topics = [];
        while (topics is not [.., "last"])
            topics.Add((await late.ReceiveAsync()).Topic);

        // 8 MiB hold 138 of them.
        Assert.Equal([.. Enumerable.Range(1, 137).Select(count => $"flood/{count}"), "discovery", "last"], topics);
        Assert.Equal(RefusalCounts.None with { Retained = 13 }, Refused);
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(1, false)]
    [InlineData(1, true)]
    public async Task A_subscriber_that_does_not_read_or_acknowledge_loses_its_oldest_and_the_agent_loses_none(byte qos, bool reads)
    {
        const int count = 300;
        var stalled = await bench.SubscriberAsync("#", options: qos);
        var agent = await bench.SubscriberAsync("#", BrokerBench.AgentId);
        var client = await bench.JoinAsync();
        var withoutAnswers = ReceiveAsync(stalled, reads ? 64 : 0, acknowledge: false);
        var heard = ReceiveAsync(agent, count);

        await bench.WhileTimePassesAsync(PublishAsync(client, count));

        Assert.Equal(Enumerable.Range(0, count).Select(number => $"{number}"), (await heard).Select(message => message.Topic));
        Assert.InRange(Refused.Queued, count - 138 - 64, count - 138);
        foreach (var message in await withoutAnswers)
            await stalled.SendAsync(RawMqtt.Packet(RawMqtt.PubAck, message.PacketId));
        var rest = await ReceiveAsync(stalled, count - (int)Refused.Queued - (await withoutAnswers).Count);
        Assert.Equal($"{count - 1}", rest[^1].Topic);
    }

    [Fact]
    public async Task A_publisher_is_slowed_down_for_a_subscriber_that_keeps_reading()
    {
        var subscriber = await bench.SubscriberAsync("#", properties: [0x21, 0, 1]);
        var publishing = PublishAsync(await bench.JoinAsync(), 300);

        for (var count = 0; count < 250; count++)
        {
            Assert.False(publishing.IsCompleted);
            await subscriber.ReceiveAsync();
        }
        await ReceiveAsync(subscriber, 50);

        await publishing;
        Assert.Equal(RefusalCounts.None, Refused);
    }

    [Fact]
    public async Task Subscriptions_are_refused_when_full_except_the_agents_and_a_client_that_leaves_frees_its_room()
    {
        var client = await bench.JoinAsync("many", []);
        static string[] Filters(int round) => [.. Enumerable.Range(0, 70).Select(number => $"{round}/{number}/".PadRight(1000, 'x'))];
        List<byte> codes = [];
        for (var round = 0; round < 28; round++)
            codes.AddRange(await client.SubscribeAsync(Filters(round)));

        Assert.Equal((1913, 47), (codes.Count(code => code == 1), codes.Count(code => code == QuotaExceeded)));
        Assert.Equal(47, Refused.Subscriptions);
        Assert.DoesNotContain<byte>(0x80, await (await bench.JoinAsync(BrokerBench.AgentId)).SubscribeAsync(Filters(0)));
        Assert.DoesNotContain<byte>(0x80, await (await bench.JoinAsync("many")).SubscribeAsync(Filters(0)));
    }

    [Fact]
    public async Task No_topic_alias_is_offered_or_taken()
    {
        var client = await bench.JoinAsync("alias", []);

        await client.SendAsync(client.Head("a", 0, properties: [0x23, 0, 1]));

        Assert.DoesNotContain<byte>(0x22, client.Answer[3..]);
        Assert.Equal(0x82, (await client.ExpectAsync(RawMqtt.Disconnect))[0]);
    }

    private static async Task PublishAsync(RawMqtt client, int count)
    {
        for (var number = 0; number < count; number++)
            await client.PublishAsync($"{number}", Large);
    }

    private static async Task<List<RawMessage>> ReceiveAsync(RawMqtt client, int count, bool acknowledge = true)
    {
        List<RawMessage> messages = [];
        while (messages.Count < count)
            messages.Add(await client.ReceiveAsync(acknowledge) with { Payload = [] });
        return messages;
    }
}
