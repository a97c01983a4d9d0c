using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using HierEdge.Agent.Configuration;
using MQTTnet;

namespace HierEdge.Agent.Protocols.Mqtt;

/// <summary>Says why there is no connection, and the remedy. One cause always has one text, so that it is logged once.</summary>
internal static class BrokerProblems
{
    public const string NoAnswer = "The broker does not answer. Check the network, and the host and port in [mqtt] url.";

    public const string Lost =
        "The connection was lost. If that keeps happening, check the broker's log, and that no other gateway has this site id.";

    public const string NoSession = "The broker refuses to keep a session, so messages that are sent while the agent is away are lost. "
        + "Allow persistent sessions there, or let meters send their register.";

    public static string Of(MqttClientConnectResultCode refusal, MqttSettings settings) => refusal switch
    {
        MqttClientConnectResultCode.BadUserNameOrPassword or MqttClientConnectResultCode.NotAuthorized =>
            settings.Username is null
                ? "The broker wants a login. Set username and password_file under [mqtt]."
                : $"The broker refused the login of '{settings.Username}': wrong user name or password. "
                    + "Check username and password_file under [mqtt].",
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
            + $"{settings.CertificateFile} has not expired, and that the broker trusts the authority that issued it.",
    };

    public static string OfRefused(string topic, string reason) =>
        $"The broker refused a message on {topic} ({reason}). Check its access rules and limits.";

    // A broker older than MQTT 5 answers with code 1 for a version that it does not know.
    public static bool IsAboutVersion(MqttClientConnectResultCode refusal) =>
        refusal is MqttClientConnectResultCode.UnsupportedProtocolVersion or (MqttClientConnectResultCode)1;
}
