using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Protocols.Mqtt.Refusals;
using MQTTnet;

namespace HierEdge.Agent.Protocols.Mqtt;

/// <summary>Says what is wrong with the broker, and the remedy. One cause always has one text, so that it is logged once.</summary>
internal static class BrokerProblems
{
    public const string NoAnswer = "The broker does not answer. Check the network, and the host and port in [mqtt] url.";

    public const string Lost =
        "The connection was lost. If that keeps happening, check the broker's log, and that no other gateway has this site id.";

    public const string Dropped = "The broker left a message unanswered, as it does over its quota. The agent will send more slowly.";

    private static readonly (BrokerFeatures Feature, string Text)[] Lacks =
    [
        (BrokerFeatures.Session, "The broker refuses to keep a session, so messages that are sent while the agent is away are lost. "
            + "Allow persistent sessions there, or let meters send their register."),
        (BrokerFeatures.Retain, "The broker refuses retained messages, so a new subscriber gets nothing until a value is next sent. "
            + "Allow them there (retain_available in Mosquitto, iot:RetainPublish in AWS IoT Core), and restart the agent."),
        (BrokerFeatures.Qos1, "The broker refuses QoS 1, so it does not say when it drops a message, and hours can be lost. "
            + "Allow QoS 1 there (max_qos in Mosquitto)."),
        (BrokerFeatures.Will, "The broker refuses the will, so the status topic stays online after a power cut. Check its access rules."),
    ];

    public static IEnumerable<string> OfLacking(BrokerFeatures offered) =>
        Lacks.Where(lack => !offered.HasFlag(lack.Feature)).Select(lack => lack.Text);

    public static string OfPace(double perSecond) => $"The broker has a quota, so the agent sends {perSecond:0.#} messages a second.";

    public static string Of(MqttClientDisconnectReason reason) => $"The broker closed the connection ({reason}). " + reason switch
    {
        MqttClientDisconnectReason.SessionTakenOver => "Another gateway has this site id. Change one of them.",
        MqttClientDisconnectReason.QuotaExceeded or MqttClientDisconnectReason.MessageRateTooHigh => "The agent will send more slowly.",
        MqttClientDisconnectReason.UseAnotherServer or MqttClientDisconnectReason.ServerMoved => "Put its new address in [mqtt] url.",
        _ => "If that keeps happening, check the broker's log.",
    };

    public static string Of(MqttClientConnectResultCode refusal, MqttSettings settings) => refusal switch
    {
        MqttClientConnectResultCode.BadUserNameOrPassword or MqttClientConnectResultCode.NotAuthorized => settings switch
        {
            { Username: { } name } => $"The broker refused the login of '{name}': wrong user name or password. "
                + "Check username and password_file under [mqtt].",
            { CertificateFile: { } file } => $"The broker refused the login with {file}. Check that its policy lets this certificate "
                + "connect with the client id hieredge-<site id>, and whether it also wants a user name.",
            _ => "The broker wants a login. Set username and password_file under [mqtt].",
        },
        _ when IsAboutVersion(refusal) => "The broker does not speak this version of MQTT. Check protocol under [mqtt].",
        _ => $"The broker refused the connection ({refusal}). Check the broker's log.",
    };

    /// <summary>The problem with the broker's certificate. Null if it passed every check.</summary>
    public static string? Of(SslPolicyErrors errors, X509Chain? chain, MqttSettings settings)
    {
        if (errors == SslPolicyErrors.None)
            return null;
        if (errors == SslPolicyErrors.RemoteCertificateNameMismatch)
            return $"The broker's certificate is not for the host name '{settings.Host}'. Use its own name in [mqtt] url.";
        if (chain?.ChainStatus is [_, ..] faults && faults.All(fault => fault.Status == X509ChainStatusFlags.NotTimeValid))
            return "The broker's certificate has expired or is not valid yet. Check this gateway's clock, or renew it.";
        return settings.CaFile is null
            ? "The broker's certificate is not trusted. If a private authority issued it, set ca_file under [mqtt]."
            : $"The broker's certificate is not trusted by {settings.CaFile}. Set ca_file to the authority that issued it.";
    }

    /// <summary>The problem with the network. Null if the broker was reached.</summary>
    public static string? OfNetwork(Exception error, MqttSettings settings)
    {
        var cause = error.GetBaseException();
        return (cause as SocketException)?.SocketErrorCode switch
        {
            SocketError.ConnectionRefused => "The connection was refused. Start the broker, or correct the port in [mqtt] url.",
            SocketError.HostNotFound or SocketError.NoData or SocketError.TryAgain =>
                $"The host '{settings.Host}' was not found. Check the name in [mqtt] url, and this gateway's DNS.",
            SocketError.NetworkUnreachable or SocketError.HostUnreachable or SocketError.NetworkDown =>
                "There is no route to the broker. Check this gateway's network.",
            SocketError.TimedOut => NoAnswer,
            _ => cause is TimeoutException ? NoAnswer : null,
        };
    }

    /// <summary>The broker was reached, and closed the connection before it answered the login.</summary>
    public static string OfHangUp(MqttSettings settings, bool isBrokerVerified) => (settings.UsesTls, isBrokerVerified) switch
    {
        (false, _) => "The connection was closed before the login. Check that the port in [mqtt] url speaks MQTT; "
            + "if it speaks TLS, use mqtts://.",
        (true, false) => "The TLS connection failed. Check that the port in [mqtt] url speaks TLS, and "
            + (settings.CertificateFile is { } file ? $"accepts the client certificate {file}." : "asks for no client certificate."),
        (true, true) when settings.CertificateFile is null =>
            "The broker hung up after the TLS handshake, as it does when it wants a client certificate. "
                + "Set cert_file and key_file under [mqtt].",
        (true, true) => "The broker hung up after the TLS handshake, as it does when it refuses the client certificate. Check that "
            + $"{settings.CertificateFile} has not expired, that the broker trusts its authority, and that its policy allows the login.",
    };

    public static string OfMissingEcho(SiteTopics topics) =>
        "Delivery cannot be confirmed, because a message that was sent did not come back. With MQTT 3.1.1, a broker may silently discard "
        + $"what its access rules forbid. Allow this login to write and read {topics.Prefix}#, or use MQTT 5.";

    public static string OfFilter(string filter) => $"The broker refused the subscription to {filter}. Check its access rules.";

    // The next three texts continue "The broker refuses messages on TOPIC".
    public static string OfRefusal(MqttClientPublishReasonCode reason) => (MqttClientDisconnectReason)reason switch
    {
        // Mosquitto answers its message_size_limit with this code, which the standard allows only in DISCONNECT.
        MqttClientDisconnectReason.PacketTooLarge => " (PacketTooLarge). Raise its limit on the size of a message.",
        MqttClientDisconnectReason.NotAuthorized => " (NotAuthorized). Allow this login to publish and retain messages there.",
        _ => $" ({reason}). Check its access rules and limits.",
    };

    public static string OfSize(long bytes, long maxBytes) =>
        $", because it takes packets of {maxBytes} bytes and this one has {bytes}. Raise its limit (max_packet_size in Mosquitto).";

    public static string OfHangUpOnMessage(OutgoingMessage message, MqttClientDisconnectReason? reason) =>
        $" by closing the connection{(reason is null ? "" : $" ({reason})")}. " + (SuspectTopics.IsDeep(message.Topic)
            ? $"AWS IoT Core, for example, allows only {SuspectTopics.UsualMaxSlashes} slashes in a topic. Give the node a shorter path."
            : $"Check that it allows {(message.Delivery == Delivery.Retained ? "retained " : "")}messages of {message.Payload.Length} bytes "
                + "there, and then reload the agent.");

    // A broker older than MQTT 5 answers with code 1 for a version that it does not know.
    public static bool IsAboutVersion(MqttClientConnectResultCode refusal) =>
        refusal is MqttClientConnectResultCode.UnsupportedProtocolVersion or (MqttClientConnectResultCode)1;
}
