using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace HierEdge.Agent.Protocols.Mqtt.Embedded;

/// <summary>Decides who may log in, and writes the answer.</summary>
internal sealed class Admission(MqttSettings settings, string? siteId)
{
    /// <summary>Every MQTT 5 answer has this property, so that an agent can tell this broker from another program on its port.</summary>
    public static readonly MqttUserProperty Signature = new("broker", "hieredge"u8.ToArray().AsMemory());

    /// <summary>The agent is the client that has its id and connects from this machine.</summary>
    public bool IsAgent(MqttConnectPacket login, Socket socket) =>
        siteId is not null && login.ClientId == new SiteTopics(siteId).ClientId
        && (socket.RemoteEndPoint, socket.LocalEndPoint) is (IPEndPoint remote, IPEndPoint local)
        && (IPAddress.IsLoopback(remote.Address) || remote.Address.Equals(local.Address));

    public MqttConnectReasonCode Check(MqttConnectPacket login, MqttProtocolVersion version)
    {
        if (login.ClientId is null or "" && !login.CleanSession && version != MqttProtocolVersion.V500)
            return MqttConnectReasonCode.ClientIdentifierNotValid;
        if (login.AuthenticationMethod is not null)
            return MqttConnectReasonCode.BadAuthenticationMethod;
        if (settings.Username is null)
            return MqttConnectReasonCode.Success;
        try
        {
            // The file is read at each login. If it is unreadable, every client is refused, and the agent's own login logs why.
            return login.Username == settings.Username && settings.PasswordFile is { } file
                && CryptographicOperations.FixedTimeEquals(login.Password, Encoding.UTF8.GetBytes(LoginFiles.Password(file)))
                ? MqttConnectReasonCode.Success
                : MqttConnectReasonCode.BadUserNameOrPassword;
        }
        catch (FailureException)
        {
            return MqttConnectReasonCode.ServerUnavailable;
        }
    }

    /// <summary>The answer offers no topic aliases and no session, because both would be memory that a client controls.</summary>
    public static MqttConnAckPacket Answer(MqttConnectReasonCode code, Quota quota, string? assignedId) => new()
    {
        ReasonCode = code,
        ReturnCode = MqttConnectReasonCodeConverter.ToConnectReturnCode(code),
        AssignedClientIdentifier = assignedId,
        MaximumPacketSize = (uint)quota.PacketBytes,
        MaximumQoS = MqttQualityOfServiceLevel.ExactlyOnce,
        RetainAvailable = true,
        WildcardSubscriptionAvailable = true,
        SubscriptionIdentifiersAvailable = true,
        UserProperties = [Signature],
    };
}
