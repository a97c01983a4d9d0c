namespace HierEdge.Agent.Tests.Protocols.Mqtt.Embedded;

/// <summary>What the MQTT specification asks of a broker. A test that takes a flag also runs on Mosquitto, which must agree.</summary>
public sealed class ConformanceTests : IAsyncDisposable
{
    private const byte NoLocal = 4, RetainAsPublished = 8, RetainedIfNew = 16, NoRetained = 32;

    private readonly BrokerBench bench = new();
    private readonly List<IDisposable> opened = [];
    private int port;

    public ValueTask DisposeAsync()
    {
        opened.ForEach(each => each.Dispose());
        return bench.DisposeAsync();
    }

    [Theory, InlineData(false), InlineData(true)]
    public async Task Retained_and_live_messages_carry_the_subscription_identifier_and_their_properties(bool isMosquitto)
    {
        await UseAsync(isMosquitto);
        var (publisher, subscriber) = (await JoinAsync(), await JoinAsync());
        byte[] identifier = [0x0B, 42], contentType = [0x03, .. RawMqtt.Text("text/csv")];
        await publisher.PublishAsync("a/b", [1], retain: true);

        await subscriber.SendAsync(subscriber.Subscription(["a/+"], properties: identifier));
        var retained = await subscriber.ReceiveAsync();
        await publisher.PublishAsync("a/b", [2], retain: true, contentType);
        var live = await subscriber.ReceiveAsync();

        Assert.Equal((true, false), (retained.IsRetained, live.IsRetained));
        Assert.Equal(identifier, retained.Properties);
        Assert.Equal(identifier.Concat(contentType).Order(), live.Properties.Order());
    }

    [Theory, InlineData(false), InlineData(true)]
    public async Task The_options_of_a_subscription_are_obeyed(bool isMosquitto)
    {
        await UseAsync(isMosquitto);
        var (publisher, subscriber) = (await JoinAsync(), await JoinAsync());
        await publisher.PublishAsync("old", [1], retain: true);

        await subscriber.SubscribeAsync(["old"], NoRetained);
        await subscriber.SubscribeAsync(["old"], RetainedIfNew);
        await subscriber.SubscribeAsync(["new", "gone"], NoLocal | RetainAsPublished);
        await subscriber.SendAsync(RawMqtt.Packet(0xA2, [0, 2, 0, .. RawMqtt.Text("gone")]));
        await subscriber.ExpectAsync(0xB0);
        await subscriber.PublishAsync("new", [2]);
        await publisher.PublishAsync("gone", [3]);
        await publisher.PublishAsync("new", [4], retain: true);

        Assert.True(await subscriber.ReceiveAsync() is { Topic: "new", Payload: [4], Qos: 0, IsRetained: true });
    }

    [Theory, InlineData(false), InlineData(true)]
    public async Task Qos_2_is_answered_both_ways_within_the_subscribers_window_and_packet_size(bool isMosquitto)
    {
        await UseAsync(isMosquitto);
        var (publisher, subscriber) = (await JoinAsync(), await JoinAsync([0x21, 0, 1, 0x27, 0, 0, 1, 0]));
        await subscriber.SubscribeAsync(["a"], options: 2);
        await publisher.SendAsync((byte[])[.. publisher.Head("a", 300), .. new byte[300]]);

        foreach (byte payload in new[] { 1, 2 })
        {
            await publisher.SendAsync((byte[])[.. publisher.Head("a", 1, qos: 2), payload]);
            await publisher.ExpectAsync(RawMqtt.PubRec);
            await publisher.SendAsync(RawMqtt.Packet(RawMqtt.PubRel, [0, 1]));
            await publisher.ExpectAsync(RawMqtt.PubComp);
        }

        var first = await subscriber.ReceiveAsync();
        await subscriber.PingAsync();
        await subscriber.SendAsync(RawMqtt.Packet(RawMqtt.PubRec, first.PacketId));
        await subscriber.ExpectAsync(RawMqtt.PubRel);
        await subscriber.SendAsync(RawMqtt.Packet(RawMqtt.PubComp, first.PacketId));
        Assert.True(first is { Payload: [1], Qos: 2 });
        Assert.Equal([2], (await subscriber.ReceiveAsync()).Payload);
    }

    [Theory, InlineData(false), InlineData(true)]
    public async Task A_Qos_2_message_that_is_repeated_before_its_release_is_delivered_once(bool isMosquitto)
    {
        await UseAsync(isMosquitto);
        var (publisher, subscriber) = (await JoinAsync(), await JoinAsync());
        await subscriber.SubscribeAsync(["a"]);
        byte[] message = [.. publisher.Head("a", 1, qos: 2), 1];

        await publisher.SendAsync((byte[])[.. message, (byte)(message[0] | 8), .. message[1..]]);
        await publisher.ExpectAsync(RawMqtt.PubRec);
        await publisher.ExpectAsync(RawMqtt.PubRec);
        await publisher.SendAsync(RawMqtt.Packet(RawMqtt.PubRel, [0, 1]));
        await publisher.ExpectAsync(RawMqtt.PubComp);
        await publisher.PublishAsync("a", [2]);

        Assert.Equal([1], (await subscriber.ReceiveAsync()).Payload);
        Assert.Equal([2], (await subscriber.ReceiveAsync()).Payload);
    }

    [Theory, InlineData(false), InlineData(true)]
    public async Task A_will_is_published_unless_its_client_says_goodbye(bool isMosquitto)
    {
        await UseAsync(isMosquitto);
        var subscriber = await JoinAsync();
        await subscriber.SubscribeAsync(["will/#"]);
        var (polite, asking, lost) = (await JoinAsync(will: "will/1"), await JoinAsync(will: "will/2"), await JoinAsync(will: "will/3"));

        await polite.SendAsync(RawMqtt.Packet(RawMqtt.Disconnect, []));
        Assert.Null(await polite.ReadAsync());
        await asking.SendAsync(RawMqtt.Packet(RawMqtt.Disconnect, [0x04, 0]));
        Assert.Equal("will/2", (await subscriber.ReceiveAsync()).Topic);
        lost.Dispose();
        Assert.Equal("will/3", (await subscriber.ReceiveAsync()).Topic);
    }

    [Theory, InlineData(false), InlineData(true)]
    public async Task Filters_match_by_level(bool isMosquitto)
    {
        await UseAsync(isMosquitto);
        var publisher = await JoinAsync();
        foreach (var topic in new[] { "a", "a/b", "a/b/c", "ab", "/b", "a/", "$x/b" })
            await publisher.PublishAsync(topic, [1], retain: true);
        (string Filter, string Topics)[] cases =
        [
            ("#", "/b a a/ a/b a/b/c ab"), ("a/#", "a a/ a/b a/b/c"), ("+", "a ab"), ("+/b", "/b a/b"), ("a/+", "a/ a/b"), ("$x/#", "$x/b"),
            ("+/+/#", "/b a/ a/b a/b/c"), ("a/b", "a/b"), ("a/+/c", "a/b/c"),
        ];

        foreach (var (filter, topics) in cases)
        {
            var subscriber = await JoinAsync();
            await subscriber.SendAsync((byte[])[.. subscriber.Subscription([filter, "end"], options: 0), .. subscriber.Head("end", 0)]);
            List<string> heard = [];
            while (await subscriber.ReceiveAsync() is { IsRetained: true } message)
                heard.Add(message.Topic);
            Assert.Equal((filter, topics), (filter, string.Join(' ', heard.Order(StringComparer.Ordinal))));
        }
    }

    [Fact]
    public async Task Filters_that_are_malformed_or_shared_are_refused()
    {
        var client = await bench.JoinAsync("", []);

        Assert.Equal([0x8F, 0x8F, 0x8F, 0x8F, 0x9E, 1], await client.SubscribeAsync(["", "a/#/b", "a#", "a+/b", "$share/group/a", "a"]));
    }

    [Fact]
    public async Task A_retained_message_ages_and_expires()
    {
        var publisher = await bench.JoinAsync("", []);
        await publisher.PublishAsync("short", [1], retain: true, [0x02, 0, 0, 0, 30]);
        await publisher.PublishAsync("long", [1], retain: true, [0x02, 0, 0, 0, 100]);
        bench.Time.Advance(TimeSpan.FromSeconds(30));

        await publisher.SendAsync(publisher.Subscription(["#"]));

        Assert.True(await publisher.ReceiveAsync() is { Topic: "long", Properties: [0x02, 0, 0, 0, 70] });
    }

    [Fact]
    public async Task A_packet_that_is_never_finished_ends_with_the_keep_alive_and_a_takeover_publishes_no_will()
    {
        var subscriber = await bench.SubscriberAsync("#");
        var replaced = await bench.JoinAsync("meter", [], willTopic: "replaced");
        var slow = await bench.JoinAsync("meter", willTopic: "slow", keepAlive: 2);
        Assert.Equal(0x8E, (await replaced.ExpectAsync(RawMqtt.Disconnect))[0]);

        await slow.SendAsync(slow.Head("a", 1000));
        var will = subscriber.ReceiveAsync();
        await bench.WhileTimePassesAsync(will);

        Assert.Equal("slow", (await will).Topic);
    }

    [Fact]
    public async Task Damaged_packets_end_only_their_own_connection()
    {
        var bystander = await bench.SubscriberAsync("#", properties: []);
        var random = new Random(19);
        for (var round = 0; round < 200; round++)
        {
            using var client = await RawMqtt.JoinAsync(bench.Port, "", round % 2 == 0 ? [] : null);
            byte[] bytes = [.. client.Subscription(["a/+"], properties: [0x0B, 1]), .. client.Head("a/b", 1, qos: 1, retain: true), 7];
            bytes[random.Next(bytes.Length)] = (byte)random.Next(256);
            await client.SendAsync(bytes);
        }

        await (await bench.JoinAsync()).PublishAsync("end", [1]);

        while (await bystander.ReceiveAsync() is { Topic: not "end" } message)
            Assert.DoesNotMatch(@"^$|[+#\0]", message.Topic);
    }

    private async Task UseAsync(bool isMosquitto)
    {
        port = bench.Port;
        if (!isMosquitto)
            return;
        var mosquitto = new Mosquitto();
        opened.Add(mosquitto);
        await mosquitto.StartAsync();
        port = mosquitto.Port;
    }

    private async Task<RawMqtt> JoinAsync(byte[]? properties = null, string? will = null)
    {
        var client = await RawMqtt.JoinAsync(port, $"client-{opened.Count}", properties ?? [], will);
        opened.Add(client);
        return client;
    }
}
