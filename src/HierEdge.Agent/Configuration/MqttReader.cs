using System.Net;

namespace HierEdge.Agent.Configuration;

/// <summary>Reads the <c>[mqtt]</c> table.</summary>
internal static class MqttReader
{
    private const int MaxTopicChars = 1024;

    private static readonly string[] TlsKeys = ["ca_file", "cert_file", "key_file"];
    private static readonly string[] LoginKeys = ["username", "password_file"];
    private static readonly string[] EmbeddedKeys = ["listen", "allow_anonymous"];

    public static MqttSettings Read(Section mqtt)
    {
        mqtt.Allow(["url", "protocol", .. LoginKeys, .. TlsKeys, "port", .. EmbeddedKeys, "home_assistant"]);
        var broker = mqtt.Text("url") is { } url ? ReadExternal(mqtt, url) : ReadEmbedded(mqtt);
        if (mqtt.Has("password_file") && !mqtt.Has("username"))
            throw mqtt.Missing("username", "\"hieredge\"");
        return broker with
        {
            Protocol = ReadProtocol(mqtt),
            Username = mqtt.Text("username"),
            PasswordFile = mqtt.SecretPath("password_file"),
            HomeAssistant = mqtt.Flag("home_assistant") ?? false,
        };
    }

    private static MqttSettings ReadExternal(Section mqtt, string url)
    {
        // The url is never quoted back, in case it holds a password.
        if (url.Contains('@'))
            throw mqtt.Error("url", "the url must not hold a login. Use username and password_file.");
        if (!Uri.TryCreate(url, UriKind.Absolute, out var uri) || uri.Scheme is not ("mqtt" or "mqtts")
            || uri.Host == "" || uri.Port == 0 || uri.PathAndQuery is not ("" or "/"))
        {
            throw mqtt.Error("url", "the url must look like \"mqtt://host:1883\" or \"mqtts://host:8883\".");
        }
        if (mqtt.Has("port"))
            throw mqtt.Error("port", "this key is only for the agent's own broker. Put the port in the url.");
        if (EmbeddedKeys.FirstOrDefault(mqtt.Has) is { } embeddedKey)
            throw mqtt.Error(embeddedKey, "this key is only for the agent's own broker. Remove it, or remove url.");

        var usesTls = uri.Scheme == "mqtts";
        if (!usesTls && TlsKeys.FirstOrDefault(mqtt.Has) is { } tlsKey)
            throw mqtt.Error(tlsKey, "this key needs a url that starts with mqtts://.");
        if (mqtt.Has("cert_file") != mqtt.Has("key_file"))
            throw mqtt.Has("key_file") ? mqtt.Missing("cert_file", "\"gateway.pem\"") : mqtt.Missing("key_file", "\"gateway.key\"");
        return new MqttSettings
        {
            IsEmbedded = false,
            Host = uri.IdnHost,
            Port = uri.Port > 0 ? uri.Port : usesTls ? MqttSettings.TlsPort : MqttSettings.PlainPort,
            UsesTls = usesTls,
            CaFile = mqtt.FilePath("ca_file"),
            CertificateFile = mqtt.SecretPath("cert_file"),
            KeyFile = mqtt.SecretPath("key_file"),
        };
    }

    private static MqttSettings ReadEmbedded(Section mqtt)
    {
        if (TlsKeys.FirstOrDefault(mqtt.Has) is { } tlsKey)
            throw mqtt.Error(tlsKey, "this key is for connecting to your own broker. Add its url, or remove this key.");
        if (!mqtt.Has("listen") && LoginKeys.FirstOrDefault(mqtt.Has) is { } loginKey)
            throw mqtt.Error(loginKey, "a login needs a broker. Add its url, or add listen to protect the agent's own broker.");

        var listen = ReadListen(mqtt);
        var isAnonymous = mqtt.Flag("allow_anonymous") ?? (IPAddress.IsLoopback(listen.Address) && !LoginKeys.Any(mqtt.Has));
        if (isAnonymous && LoginKeys.Any(mqtt.Has))
            throw mqtt.Error("allow_anonymous", "this key lets clients in without the login. Keep one of the two.");
        if (!isAnonymous && !mqtt.Has("password_file"))
        {
            throw mqtt.Error(mqtt.Has("listen") ? "listen" : "allow_anonymous", "the broker needs a login: add username and password_file. "
                + "To let anyone who can reach the port read and publish, write allow_anonymous = true instead.");
        }

        var isEveryAddress = listen.Address.Equals(IPAddress.Any) || listen.Address.Equals(IPAddress.IPv6Any);
        return new MqttSettings
        {
            Listen = listen.Address,
            Host = (isEveryAddress ? IPAddress.Loopback : listen.Address).ToString(),
            Port = listen.Port > 0 ? listen.Port : mqtt.Integer("port", 1, 65535) ?? MqttSettings.PlainPort,
        };
    }

    /// <summary>The port is 0 if the address comes without one.</summary>
    private static IPEndPoint ReadListen(Section mqtt)
    {
        var text = mqtt.Text("listen") ?? "127.0.0.1";

        // A bare number would parse as an address.
        if (!text.AsSpan().ContainsAny('.', ':') || !IPEndPoint.TryParse(text, out var listen))
            throw mqtt.Error("listen", $"'{text}' must be an IP address, such as \"0.0.0.0\" or \"192.168.1.20:1883\".");
        if (listen.Port > 0 && mqtt.Has("port"))
            throw mqtt.Error("port", "the port is also given in listen. Keep one of the two.");
        return listen;
    }

    private static MqttProtocol ReadProtocol(Section mqtt) => mqtt.Literal("protocol") switch
    {
        "" or "auto" => MqttProtocol.Auto,
        "3.1.1" => MqttProtocol.Version311,
        "5" or "5.0" => MqttProtocol.Version5,
        var other => throw mqtt.Error("protocol", $"'{other}' is not one of auto, 3.1.1, 5."),
    };

    /// <summary>Reads the <c>topic</c> of a table that subscribes to one.</summary>
    public static string ReadTopic(Section table)
    {
        var topic = table.Text("topic") ?? throw table.Missing("topic", "\"meters/ups/kwh\"");
        return topic.AsSpan().ContainsAny('+', '#') || topic.Length > MaxTopicChars
            ? throw table.Error("topic", "the value must name one topic of at most 1,024 characters, without the wildcards + and #.")
            : topic;
    }
}
