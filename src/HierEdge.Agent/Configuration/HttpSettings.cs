using System.Net;

namespace HierEdge.Agent.Configuration;

/// <summary>The <c>[http]</c> table. It holds the path of the token, never the token.</summary>
internal sealed record HttpSettings(IPEndPoint Listen, string? TokenFile = null)
{
    public const int DefaultPort = 8480;

    public bool IsLoopback => IPAddress.IsLoopback(Listen.Address);

    public static HttpSettings OnLoopback(int port) => new(new IPEndPoint(IPAddress.Loopback, port));

    /// <summary>Gives null if the table switches the server off.</summary>
    public static HttpSettings? Read(Section? http)
    {
        if (http is null)
            return OnLoopback(DefaultPort);
        var text = http.Allow("listen", "token_file").Text("listen") ?? $"127.0.0.1:{DefaultPort}";
        if (text == "off")
            return null;
        return IPEndPoint.TryParse(text.Replace("localhost", "127.0.0.1", StringComparison.Ordinal), out var address) && address.Port > 0
            ? new HttpSettings(address, http.SecretPath("token_file"))
            : throw http.Error("listen", $"'{text}' must be an IP address and a port, such as \"127.0.0.1:8480\", or \"off\".");
    }
}
