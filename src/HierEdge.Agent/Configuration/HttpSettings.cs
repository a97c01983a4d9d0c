using System.Net;

namespace HierEdge.Agent.Configuration;

/// <summary>The <c>[http]</c> table. It holds the path of the token, never the token.</summary>
internal sealed record HttpSettings(IPEndPoint Listen, string? TokenFile = null)
{
    public const int DefaultPort = 8480;

    private const string OriginsKey = "allow_origins";

    /// <summary>Null for plain HTTP.</summary>
    public CertificateFiles? Tls { get; init; }

    /// <summary>The web sites whose pages may read the routes, as a browser spells them in <c>Origin</c>.</summary>
    public IReadOnlyList<string> AllowedOrigins { get; init; } = [];

    public bool IsLoopback => IPAddress.IsLoopback(Listen.Address);

    public static HttpSettings OnLoopback(int port) => new(new IPEndPoint(IPAddress.Loopback, port));

    /// <summary>Gives null if the table switches the server off.</summary>
    public static HttpSettings? Read(Section? http)
    {
        if (http is null)
            return OnLoopback(DefaultPort);
        var text = http.Allow("listen", "token_file", "cert_file", "key_file", OriginsKey).Text("listen") ?? $"127.0.0.1:{DefaultPort}";
        if (text == "off")
            return null;
        if (!IPEndPoint.TryParse(text.Replace("localhost", "127.0.0.1", StringComparison.Ordinal), out var address) || address.Port == 0)
            throw http.Error("listen", $"'{text}' must be an IP address and a port, such as \"127.0.0.1:8480\", or \"off\".");
        return new HttpSettings(address, http.SecretPath("token_file"))
        {
            Tls = (http.SecretPath("cert_file"), http.SecretPath("key_file")) switch
            {
                (null, null) => null,
                (null, _) => throw http.Missing("cert_file", "\"http.pem\""),
                (_, null) => throw http.Missing("key_file", "\"http.key\""),
                var (certificate, key) => new CertificateFiles(certificate, key),
            },
            AllowedOrigins = [.. http.Texts(OriginsKey).Select(origin => ReadOrigin(http, origin))],
        };
    }

    private static string ReadOrigin(Section http, string text) =>
        Uri.TryCreate(text, UriKind.Absolute, out var url) && url is { Scheme: "http" or "https", PathAndQuery: "/", UserInfo: "" }
            ? new UriBuilder(url) { Host = url.IdnHost }.Uri.GetLeftPart(UriPartial.Authority)
            : throw http.Error(OriginsKey, $"'{text}' must be one web site with no path or wildcard, such as \"https://example.com\".");
}

/// <summary>The PEM files of a certificate with its chain, and of its key.</summary>
internal sealed record CertificateFiles(string CertFile, string KeyFile);
