using System.Text.Json;

namespace HierEdge.EndToEnd.Tests;

/// <summary>The agent's memory stays bounded, and its meter loses nothing, whatever arrives over MQTT.</summary>
public sealed class FloodTests(ITestOutputHelper output) : IDisposable
{
    private const int MaxMebibytes = 100;

    // With every limit of the embedded broker reached at once.
    private const int MaxCrowdedMebibytes = 120;

    // The agent reads a branch's hours, so a flood on these topics reaches its client too.
    private const string Flooded = "hieredge/branch/hourly/";

    private const string Site = """
        [site]
        id = "shop"
        timezone = "UTC"
        clock = "trusted"

        [[meter]]
        node = "counted"
        METER

        [[meter]]
        node = "branch"
        remote = { site = "branch" }
        """;

    // Each flood is one connection that speaks MQTT 3.1.1. It ends with a ping, whose answer shows that the broker has read it all.
    private const string Script = """
        login() { printf '\020\014\000\004MQTT\004\002\000\000\000\000'; }
        flood() {
          echo "flood $((floods += 1)) begins"
          rm -f answered
          { login; "$@"; printf '\300\000'; until [ -e answered ]; do sleep 1; done; } |
            nc 127.0.0.1 1883 | { head -c 6 >/dev/null; : >answered; }
        }
        huge() { printf '\060\232\200\200\175\000\030hieredge/branch/hourly/x'; dd if=/dev/zero bs=1M count=250 2>/dev/null; }
        many() { for n in $(seq $2 $(($2 + 2499))); do printf "$1\340\324\003\000\034hieredge/branch/hourly/$n%59970s" ''; done; }

        hieredge run --config site.toml 2>log & agent=$!
        until grep -q "Connected to" log; do sleep 1; done
        { sent=0; until [ -e over ]; do pulse 0 10 50; sent=$((sent + 10)); done; echo $sent >sent; } & pulses=$!
        flood huge
        { login; printf '\202\006\000\001\000\001#\000'; sleep 9999; } | nc 127.0.0.1 1883 | sleep 9999 &
        for first in 10000 12500 15000 17500; do flood many '\060' $first; done
        for first in 20000 22500; do flood many '\061' $first; done
        : >over; wait $pulses; sleep 2
        peak=$(awk '/VmHWM/ { print $2 }' /proc/$agent/status)
        echo "result $(cat sent) $peak $(hieredge status --config site.toml --format json | tr -d ' \n')"
        """;

    private readonly TemporaryFolder folder = new();
    private readonly List<IDisposable> opened = [];
    private int port = Hieredge.FreePort();

    public void Dispose()
    {
        opened.ForEach(each => each.Dispose());
        folder.Dispose();
    }

    [Theory, InlineData(null), InlineData("5"), InlineData("3.1.1")]
    public async Task One_agent_takes_every_flood_in_turn(string? outsideProtocol)
    {
        var mqtt = $"port = {port}";
        if (outsideProtocol is not null)
        {
            var mosquitto = Keep(new Mosquitto());
            await mosquitto.StartAsync("max_queued_messages 20000");
            (port, mqtt) = (mosquitto.Port, $"url = \"{mosquitto.Url}\"\nprotocol = \"{outsideProtocol}\"");
        }
        var site = folder.Write("site.toml", Site.Replace("METER", """mqtt = { topic = "meter", values = "energy", unit = "Wh" }""")
            + $"\n[mqtt]\n{mqtt}\n[http]\nlisten = \"127.0.0.1:{Hieredge.FreePort()}\"\n[storage]\ndirectory = \"store\"\n");
        var agent = Keep(Hieredge.Native.Start("run", "--config", site));
        await agent.LineAsync("Connected to");
        var (meter, flooder) = (await JoinAsync("meter"), await JoinAsync("flooder"));
        var sent = 0;

        async Task CountAsync()
        {
            await meter.PublishAsync("meter", "0.01"u8.ToArray());
            sent++;
        }
        async Task FloodAsync(int count, bool retain)
        {
            for (var number = 0; number < count; number++)
            {
                await flooder.PublishAsync($"{Flooded}{number}", new byte[60_000], retain);
                if (number % 100 == 0)
                    await CountAsync();
            }
        }
        void Measure(string after, int maxMebibytes = MaxMebibytes)
        {
            output.WriteLine($"{agent.PeakRssBytes >> 20} MiB after {after}");
            Assert.InRange(agent.PeakRssBytes >> 20, 0, maxMebibytes - 1);
        }

        Measure("the start");
        await flooder.SendAsync(flooder.Head($"{Flooded}huge", 250 << 20, qos: 1));
        for (var mebibytes = 0; mebibytes < 250; mebibytes++)
        {
            await flooder.SendAsync(new byte[1 << 20]);
            await CountAsync();
        }
        await flooder.ExpectAsync(RawMqtt.PubAck);
        await agent.LineAsync("over 64 KiB");
        Measure("one message of 250 MiB");

        // A stalled subscriber of another broker costs the agent nothing.
        if (outsideProtocol is null)
            await (await JoinAsync("stalled")).SubscribeAsync([$"{Flooded}#"]);
        await FloodAsync(10_000, retain: false);
        Measure("10,000 messages of 60 kB");
        await FloodAsync(5_000, retain: true);
        Measure("5,000 retained messages of 60 kB");
        if (outsideProtocol is null)
        {
            await CrowdAsync();
            await CountAsync();
            Measure("1,000 connections with unfinished packets", MaxCrowdedMebibytes);
        }

        // Messages arrive in order, so this one shows that the agent has read every reading.
        await meter.PublishAsync("hieredge/shop/request/hourly", [(byte)'?']);
        await agent.LineAsync("Dropped a message on hieredge/shop/request/hourly");
        Measure("the last reading", outsideProtocol is null ? MaxCrowdedMebibytes : MaxMebibytes);
        agent.Send(Signal.Terminate);
        (await agent.ExitAsync()).Succeeded();
        var status = JsonElement.Parse((await Hieredge.Native.RunAsync("status", "--config", site, "--format", "json")).Succeeded().Out);
        Assert.Equal(sent * 0.01, Counted(status).GetProperty("energy_kwh").GetDouble() * 1000, precision: 3);
        Assert.Single(agent.Transcript.Split('\n'), line => line.Contains("Connected to"));
    }

    // Emulation makes this take minutes.
    [Fact(Explicit = true), Trait("Kind", "Benchmark")]
    public async Task No_pulse_on_a_wire_is_lost_during_the_floods()
    {
        var site = Site.Replace("METER", "pulses_per_kwh = 1000\ngpio = { line = 0 }") + "\n[storage]\ndirectory = \"store\"\n";
        using var vm = new GatewayVm(Script, new Dictionary<string, string> { ["site.toml"] = site });

        for (var flood = 1; flood <= 7; flood++)
            output.WriteLine(await vm.LineAsync($"flood {flood} begins"));
        var result = (await vm.LineAsync("result ")).Split(' ', 4)[1..].Select(text => JsonElement.Parse(text)).ToArray();

        var (pulses, mebibytes, status) = (result[0].GetInt32(), result[1].GetInt32() >> 10, result[2]);
        var refused = status.GetProperty("broker").GetProperty("embedded").GetProperty("refused");
        output.WriteLine($"{mebibytes} MiB, {pulses} pulses, refused {refused}");
        Assert.Equal(pulses, Counted(status).GetProperty("pulses").GetInt32());
        Assert.InRange(mebibytes, 0, MaxMebibytes - 1);
        Assert.All(["packets", "retained", "queued"], kind => Assert.True(refused.GetProperty(kind).GetInt32() > 0));
    }

    private static JsonElement Counted(JsonElement status) =>
        status.GetProperty("meters").EnumerateArray().Single(meter => meter.GetProperty("node").GetString() == "counted");

    /// <summary>Takes every place for a client and for a login, and fills the subscriptions.</summary>
    private async Task CrowdAsync()
    {
        for (var number = 0; number < 500; number++)
        {
            var client = await JoinAsync($"crowd-{number}");
            if (client.Answer is [_, 0])
            {
                await client.SubscribeAsync([.. Enumerable.Range(0, 100).Select(filter => $"crowd/{number}/{filter}")]);
                await client.SendAsync((byte[])[.. client.Head("crowd", 81_000), .. new byte[80_999]]);
            }
            await Keep(await RawMqtt.OpenAsync(port)).SendAsync((byte[])[0x10, .. RawMqtt.Length(8192), .. new byte[8191]]);
        }
    }

    private async Task<RawMqtt> JoinAsync(string id) => Keep(await RawMqtt.JoinAsync(port, id));

    private T Keep<T>(T resource) where T : IDisposable
    {
        opened.Add(resource);
        return resource;
    }
}
