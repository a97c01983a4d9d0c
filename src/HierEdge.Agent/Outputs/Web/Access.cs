using System.Net;
using System.Security.Cryptography;
using System.Text;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Outputs.Web;

/// <summary>Decides who is answered. With a token, callers must have it. On loopback without one, they must use a loopback name.</summary>
internal sealed class Access
{
    private const int MinTokenLength = 16;
    private const int MaxTokenLength = 1024;

    private readonly byte[]? token;
    private readonly bool isLoopback;
    private readonly IReadOnlyList<string> origins;

    /// <exception cref="FailureException">The token cannot be read, so nothing may be served.</exception>
    public Access(HttpSettings settings)
    {
        token = settings.TokenFile is { } path ? ReadToken(path) : null;
        isLoopback = settings.IsLoopback;
        origins = settings.AllowedOrigins;
    }

    public bool AllowsOrigin(string origin) => origins.Contains(origin);

    /// <summary>Without this check, a web site could point its own name at 127.0.0.1 and read the routes through a browser.</summary>
    public bool AllowsHost(string host) =>
        token is not null || !isLoopback || host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));

    /// <summary>A program sends the token as a bearer's. A browser asks for a login, whose password is the token.</summary>
    public bool AllowsLogin(string authorization)
    {
        if (token is null)
            return true;
        var offered = authorization.Split(' ', 2, StringSplitOptions.TrimEntries) switch
        {
            [var scheme, var text] when scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase) => Encoding.UTF8.GetBytes(text),
            [var scheme, var login] when scheme.Equals("Basic", StringComparison.OrdinalIgnoreCase) => PasswordOf(login),
            _ => [],
        };
        return CryptographicOperations.FixedTimeEquals(Padded(offered), token);
    }

    // All texts are padded to one size, so that the time of a comparison does not reveal the token's length.
    private static byte[] Padded(byte[] text)
    {
        var padded = new byte[sizeof(int) + MaxTokenLength];
        BitConverter.TryWriteBytes(padded, text.Length);
        text.AsSpan(0, Math.Min(text.Length, MaxTokenLength)).CopyTo(padded.AsSpan(sizeof(int)));
        return padded;
    }

    private static byte[] PasswordOf(string base64)
    {
        var login = new byte[base64.Length];
        return Convert.TryFromBase64String(base64, login, out var length) && login.AsSpan(0, length).IndexOf((byte)':') is >= 0 and var at
            ? login[(at + 1)..length]
            : [];
    }

    private static byte[] ReadToken(string path)
    {
        var text = SecretFile.Read(path, "token_file under [http]");
        return text.Length is >= MinTokenLength and <= MaxTokenLength && !text.AsSpan().ContainsAnyExceptInRange('!', '~')
            ? Padded(Encoding.ASCII.GetBytes(text))
            : throw new FailureException($"{path} must hold a token of {MinTokenLength} to {MaxTokenLength} ASCII characters, "
                + "with no spaces. 'openssl rand -hex 24' makes one.");
    }
}
