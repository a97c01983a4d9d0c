using System.Net;
using System.Net.Sockets;
using System.Text;

namespace HierEdge.TestSupport;

/// <summary>
/// An MQTT connection on loopback whose packets are written byte by byte, with no library. It reads only when it is told to.
/// </summary>
internal sealed class RawMqtt(Socket socket, bool isVersion5) : IDisposable
{
    public const byte ConnAck = 0x20, PubAck = 0x40, PubRec = 0x50, PubRel = 0x62, PubComp = 0x70, SubAck = 0x90, Disconnect = 0xE0;
    public static readonly byte[] Ping = [0xC0, 0];

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    private readonly NetworkStream stream = new(socket, ownsSocket: true);

    /// <summary>The body of the broker's answer to the login. Its second byte is 0 for success.</summary>
    public byte[] Answer { get; private set; } = [];

    public static async Task<RawMqtt> OpenAsync(int port, bool isVersion5 = false)
    {
        var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        socket.ReceiveBufferSize = 64 * 1024;
        await socket.ConnectAsync(IPAddress.Loopback, port);
        return new RawMqtt(socket, isVersion5);
    }

    /// <summary>Logs in with MQTT 5 if there are properties, even none, and otherwise with 3.1.1. A will says "gone".</summary>
    public static async Task<RawMqtt> JoinAsync(
        int port, string id, byte[]? properties = null, string? willTopic = null, byte keepAlive = 0)
    {
        var client = await OpenAsync(port, properties is not null);
        byte[] will = willTopic is null ? [] : [.. client.Properties([]), .. Text(willTopic), .. Text("gone")];
        byte version = properties is null ? (byte)4 : (byte)5, flags = will is [] ? (byte)2 : (byte)6;
        await client.SendAsync(
            Packet(0x10, [.. Text("MQTT"), version, flags, 0, keepAlive, .. client.Properties(properties), .. Text(id), .. will]));
        client.Answer = await client.ExpectAsync(ConnAck);
        return client;
    }

    public static byte[] Text(string text) => [(byte)(text.Length >> 8), (byte)text.Length, .. Encoding.ASCII.GetBytes(text)];

    public static byte[] Length(int value) => value < 128 ? [(byte)value] : [(byte)(value | 128), .. Length(value >> 7)];

    public static byte[] Packet(byte flags, byte[] body) => [flags, .. Length(body.Length), .. body];

    /// <summary>A PUBLISH packet up to its payload. Its packet id is 1.</summary>
    public byte[] Head(string topic, int payloadBytes, int qos = 0, bool retain = false, byte[]? properties = null)
    {
        byte[] head = [.. Text(topic), .. qos > 0 ? new byte[] { 0, 1 } : [], .. Properties(properties)];
        return [(byte)(0x30 | (qos << 1) | (retain ? 1 : 0)), .. Length(head.Length + payloadBytes), .. head];
    }

    public Task SendAsync(ReadOnlyMemory<byte> bytes) => stream.WriteAsync(bytes).AsTask().WaitAsync(Patience);

    /// <summary>Publishes at QoS 1, and waits for the acknowledgement.</summary>
    public async Task PublishAsync(string topic, byte[] payload, bool retain = false, byte[]? properties = null)
    {
        await SendAsync((byte[])[.. Head(topic, payload.Length, qos: 1, retain, properties), .. payload]);
        await ExpectAsync(PubAck);
    }

    /// <summary>Returns the broker's code for each filter.</summary>
    public async Task<byte[]> SubscribeAsync(string[] filters, byte options = 1, byte[]? properties = null)
    {
        await SendAsync(Subscription(filters, options, properties));
        return (await ExpectAsync(SubAck))[^filters.Length..];
    }

    public byte[] Subscription(string[] filters, byte options = 1, byte[]? properties = null) =>
        Packet(0x82, [0, 1, .. Properties(properties), .. filters.SelectMany(filter => Text(filter).Append(options))]);

    /// <summary>A round trip. It fails if any other packet comes first.</summary>
    public async Task PingAsync()
    {
        await SendAsync(Ping);
        await ExpectAsync(0xD0);
    }

    public async Task<byte[]> ExpectAsync(byte flags)
    {
        var packet = await ReadAsync();
        Assert.Equal(flags, packet?.Flags);
        return packet?.Body ?? [];
    }

    /// <summary>The next message. Other packets are passed over.</summary>
    public async Task<RawMessage> ReceiveAsync(bool acknowledge = true)
    {
        while (await ReadAsync() is var (flags, body))
        {
            if (flags >> 4 != 3)
                continue;
            var qos = (flags >> 1) & 3;
            var topicEnd = 2 + (body[0] << 8) + body[1];
            var idEnd = topicEnd + (qos > 0 ? 2 : 0);
            var properties = isVersion5 ? body[(idEnd + 1)..][..body[idEnd]] : [];
            if (acknowledge && qos == 1)
                await SendAsync(Packet(PubAck, body[topicEnd..idEnd]));
            var payload = body[(idEnd + (isVersion5 ? 1 + properties.Length : 0))..];
            return new(Encoding.ASCII.GetString(body[2..topicEnd]), payload, qos, (flags & 1) != 0, properties, body[topicEnd..idEnd]);
        }
        throw new EndOfStreamException();
    }

    /// <summary>Null if the other side has closed the connection.</summary>
    public async Task<(byte Flags, byte[] Body)?> ReadAsync()
    {
        try
        {
            var (flags, length) = ((await ReadAsync(1))[0], 0);
            for (int shift = 0, digit = 128; digit >= 128; shift += 7)
                length |= ((digit = (await ReadAsync(1))[0]) & 127) << shift;
            return (flags, await ReadAsync(length));
        }
        catch (IOException)
        {
            return null;
        }
    }

    public void Dispose() => stream.Dispose();

    private byte[] Properties(byte[]? properties) => isVersion5 ? [.. Length(properties?.Length ?? 0), .. properties ?? []] : [];

    private async Task<byte[]> ReadAsync(int count)
    {
        var bytes = new byte[count];
        await stream.ReadExactlyAsync(bytes).AsTask().WaitAsync(Patience);
        return bytes;
    }
}

internal sealed record RawMessage(string Topic, byte[] Payload, int Qos, bool IsRetained, byte[] Properties, byte[] PacketId);
