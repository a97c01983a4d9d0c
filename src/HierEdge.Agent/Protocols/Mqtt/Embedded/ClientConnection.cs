using System.Collections;
using System.Net.Sockets;
using HierEdge.Agent.Platform;
using MQTTnet.Adapter;
using MQTTnet.Diagnostics.Logger;
using MQTTnet.Exceptions;
using MQTTnet.Formatter;
using MQTTnet.Implementations;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace HierEdge.Agent.Protocols.Mqtt.Embedded;

/// <summary>
/// Speaks MQTT with one client. The next packet is read only when the last one has been answered, so a client that does not read
/// cannot pile up answers.
/// </summary>
internal sealed class ClientConnection : IDisposable
{
    private const int WriterBytes = 256, MaxWriterBytes = 4096;
    private const double KeepAliveGrace = 1.5;

    private readonly Socket socket;
    private readonly MessageRouter router;
    private readonly Refusals refusals;
    private readonly TimeProvider time;
    private readonly MqttChannelAdapter writer;
    private readonly PacketReader reader;
    private readonly CancellationTokenSource ended = new();
    private readonly ITimer silence;

    // The ids of the QoS 2 messages that were passed on and are not released. Some clients repeat one if its answer is slow.
    private BitArray? unreleased;
    private TimeSpan maxSilence = Timeout.InfiniteTimeSpan;
    private Client? client;
    private Message? will;

    public ClientConnection(Socket socket, MessageRouter router, Refusals refusals, TimeProvider time)
    {
        this.socket = socket;
        this.router = router;
        this.refusals = refusals;
        this.time = time;
        Address = $"{socket.RemoteEndPoint}";
        var channel = new MqttTcpChannel(new NetworkStream(socket, ownsSocket: true), socket.LocalEndPoint, socket.RemoteEndPoint, null);
        var formatter = new MqttPacketFormatterAdapter(new MqttBufferWriter(WriterBytes, MaxWriterBytes));
        writer = new MqttChannelAdapter(channel, formatter, MqttNetNullLogger.Instance);
        reader = new PacketReader(channel, formatter);
        silence = time.CreateTimer(_ => Close(), null, BrokerLimits.LoginTime, Timeout.InfiniteTimeSpan);
    }

    public string Address { get; }

    public bool IsLoggingIn => client is null && !ended.IsCancellationRequested;

    private MqttProtocolVersion Version => writer.PacketFormatterAdapter.ProtocolVersion;

    /// <summary>Returns when the connection has ended, for whatever reason.</summary>
    public async Task RunAsync(Admission admission)
    {
        var sending = Task.CompletedTask;
        try
        {
            if (await LogInAsync(admission) is not { } admitted)
                return;
            sending = SendMessagesAsync(admitted);
            while (!ended.IsCancellationRequested)
            {
                silence.Change(maxSilence, Timeout.InfiniteTimeSpan);
                await ServePacketAsync(admitted);

                // A client whose packets are always ready must not keep a thread to itself.
                await Task.Yield();
            }
        }
        catch (PacketTooLargeException)
        {
            refusals.Count(Refusal.Packet, client?.Id ?? Address);
            Close(MqttDisconnectReasonCode.PacketTooLarge);
        }
        catch (Exception error)
        {
            // The decoder throws many kinds of exception for a malformed packet. Each of them ends only this connection.
            Close(error is MqttProtocolViolationException ? MqttDisconnectReasonCode.ProtocolError : null);
        }
        finally
        {
            Close();
            if (client is not null)
                router.Leave(client, will);
            await sending;
        }
    }

    /// <summary>An MQTT 5 client is told the reason, if the socket takes it at once. Any thread may call this.</summary>
    public void Close(MqttDisconnectReasonCode? reason = null)
    {
        if (reason is { } code && client is not null && Version == MqttProtocolVersion.V500 && !ended.IsCancellationRequested)
            _ = SendAsync(new MqttDisconnectPacket { ReasonCode = code }).IgnoringFailure();
        _ = ended.CancelAsync();
    }

    // The token source has no timer, and is left to the collector so that a late call of Close is harmless.
    public void Dispose()
    {
        silence.Dispose();
        writer.Dispose();
    }

    private async Task<Client?> LogInAsync(Admission admission)
    {
        if (await reader.ReadAsync(BrokerLimits.LoginBytes, ended.Token) is not MqttConnectPacket login)
            return null;
        var lastWill = Message.WillOf(login, time) is { } given ? Checked(given) : null;
        var code = admission.Check(login, Version);
        var assignedId = login.ClientId is null or "" ? login.ClientId = $"auto-{Guid.NewGuid():N}" : null;
        if (code == MqttConnectReasonCode.Success)
        {
            client = router.Join(login, admission.IsAgent(login, socket), () => Close(MqttDisconnectReasonCode.SessionTakenOver));
            if (client is null)
            {
                refusals.Count(Refusal.Connection, login.ClientId);
                code = MqttConnectReasonCode.ServerBusy;
            }
        }
        will = lastWill;
        if (login.KeepAlivePeriod > 0)
            maxSilence = TimeSpan.FromSeconds(login.KeepAlivePeriod * KeepAliveGrace);
        await SendAsync(Admission.Answer(code, client?.Account.Quota ?? BrokerLimits.Others, assignedId));
        return client;
    }

    // No packet is kept in a variable across a wait, because a decoded packet can be many times its size on the wire.
    private async Task ServePacketAsync(Client sender) =>
        await Handle(sender, await reader.ReadAsync(sender.Account.Quota.PacketBytes, ended.Token));

    private Task Handle(Client sender, MqttPacket packet)
    {
        switch (packet)
        {
            case MqttPublishPacket { QualityOfServiceLevel: MqttQualityOfServiceLevel.ExactlyOnce } repeat
                when unreleased is not null && unreleased[repeat.PacketIdentifier]:
                return SendAsync(new MqttPubRecPacket { PacketIdentifier = repeat.PacketIdentifier });
            case MqttPublishPacket message:
                return Publish(sender, message);
            case MqttPubRelPacket release:
                unreleased?.Set(release.PacketIdentifier, false);
                return SendAsync(new MqttPubCompPacket { PacketIdentifier = release.PacketIdentifier });
            case MqttPubRecPacket { ReasonCode: < MqttPubRecReasonCode.UnspecifiedError } receipt:
                return SendAsync(new MqttPubRelPacket { PacketIdentifier = receipt.PacketIdentifier });
            case MqttPacketWithIdentifier answer and (MqttPubAckPacket or MqttPubRecPacket or MqttPubCompPacket):
                router.Acknowledge(sender, answer.PacketIdentifier);
                return Task.CompletedTask;
            case MqttSubscribePacket { TopicFilters.Count: > BrokerLimits.FiltersPerPacket }:
            case MqttUnsubscribePacket { TopicFilters.Count: > BrokerLimits.FiltersPerPacket }:
                throw new PacketTooLargeException();
            case MqttSubscribePacket request when request.TopicFilters.All(filter => Enum.IsDefined(filter.QualityOfServiceLevel)):
                var filters = request.TopicFilters.Select(options => new Filter(options, request.SubscriptionIdentifier));
                return SendAsync(new MqttSubAckPacket
                {
                    PacketIdentifier = request.PacketIdentifier,
                    ReasonCodes = [.. filters.Select(filter => router.Subscribe(sender, filter))],
                });
            case MqttUnsubscribePacket request:
                return SendAsync(new MqttUnsubAckPacket
                {
                    PacketIdentifier = request.PacketIdentifier,
                    ReasonCodes = [.. request.TopicFilters.Select(filter => router.Unsubscribe(sender, filter))],
                });
            case MqttPingReqPacket:
                return SendAsync(MqttPingRespPacket.Instance);
            case MqttDisconnectPacket leaving:
                if (leaving.ReasonCode == MqttDisconnectReasonCode.NormalDisconnection)
                    will = null;
                Close();
                return Task.CompletedTask;
            default:
                throw new MqttProtocolViolationException("A client may not send this packet.");
        }
    }

    private Task Publish(Client sender, MqttPublishPacket packet)
    {
        if (packet.TopicAlias != 0)
            throw new MqttProtocolViolationException("The broker offers no topic aliases.");
        var message = Checked(new Message(packet, time));
        if (message.Qos == MqttQualityOfServiceLevel.ExactlyOnce)
            (unreleased ??= new BitArray(ushort.MaxValue + 1)).Set(packet.PacketIdentifier, true);
        return AnswerAsync(PassOnAsync(sender, message, PacketReader.IsSkipped(packet)), message.Qos, packet.PacketIdentifier);
    }

    /// <summary>Returns the subscribers that the sender should wait for.</summary>
    private async Task<List<Client>> PassOnAsync(Client sender, Message message, bool isSkipped)
    {
        if (router.WaitForAgentAsync(sender, ended.Token) is { IsCompletedSuccessfully: false } waiting)
        {
            silence.Change(Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
            await waiting;
            silence.Change(maxSilence, Timeout.InfiniteTimeSpan);
        }
        if (!isSkipped)
            return router.Publish(sender, message);

        // MQTT 3.1.1 has no way to refuse a message. If the connection were closed, the client would send it again without end.
        var busy = router.PublishSkipped(sender, message);
        if (Version == MqttProtocolVersion.V500)
            throw new PacketTooLargeException();
        refusals.Count(Refusal.Packet, sender.Id);
        return busy;
    }

    private async Task AnswerAsync(Task<List<Client>> passingOn, MqttQualityOfServiceLevel qos, ushort packetId)
    {
        var busy = await passingOn;
        if (qos == MqttQualityOfServiceLevel.AtLeastOnce)
            await SendAsync(new MqttPubAckPacket { PacketIdentifier = packetId });
        else if (qos == MqttQualityOfServiceLevel.ExactlyOnce)
            await SendAsync(new MqttPubRecPacket { PacketIdentifier = packetId });
        if (busy.Count == 0)
            return;
        silence.Change(Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
        await router.WaitForAsync(busy, ended.Token);
    }

    private static Message Checked(Message message)
    {
        MqttTopicValidator.ThrowIfInvalid(message.Topic);

        // Subscribers close the connection on a topic with a null character.
        if (!Enum.IsDefined(message.Qos) || message.Topic.Contains('\0'))
            throw new MqttProtocolViolationException("A message is malformed.");
        return message.HeaderBytes <= BrokerLimits.HeaderBytes ? message : throw new PacketTooLargeException();
    }

    private async Task SendMessagesAsync(Client receiver)
    {
        await SendEachAsync().IgnoringFailure();
        Close();

        async Task SendEachAsync()
        {
            while (true)
                await SendAsync(await router.NextAsync(receiver, ended.Token));
        }
    }

    private Task SendAsync(MqttPacket packet) => writer.SendPacketAsync(packet, ended.Token);
}
