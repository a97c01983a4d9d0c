using System.Net;
using System.Security.Cryptography;
using System.Text;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Outputs.Web;

/// <summary>Who is answered: whoever has the token, or with no token on loopback, whoever calls this machine by a loopback name.</summary>
internal sealed class Access
{
    private const int ShortestToken = 16;
    private const int LongestToken = 1024;

    private readonly byte[]? token;
    private readonly bool isLoopback;

    /// <exception cref="FailureException">The token cannot be read, so nothing may be served.</exception>
    public Access(HttpSettings settings) =>
        (token, isLoopback) = (settings.TokenFile is { } path ? ReadToken(path) : null, settings.IsLoopback);

    /// <summary>Otherwise any web site could point a name of its own at 127.0.0.1, and read the routes through a browser here.</summary>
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

    // One size for all, so that the time of a comparison does not give away the token's length either.
    private static byte[] Padded(byte[] text)
    {
        var padded = new byte[sizeof(int) + LongestToken];
        BitConverter.TryWriteBytes(padded, text.Length);
        text.AsSpan(0, Math.Min(text.Length, LongestToken)).CopyTo(padded.AsSpan(sizeof(int)));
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
        try
        {
            using var reader = new StreamReader(path);
            var buffer = new char[2 * LongestToken];
            var text = new string(buffer, 0, reader.ReadBlock(buffer)).Trim();
            return text.Length is >= ShortestToken and <= LongestToken && !text.AsSpan().ContainsAnyExceptInRange('!', '~')
                ? Padded(Encoding.ASCII.GetBytes(text))
                : throw new FailureException($"{path} must hold a token of {ShortestToken} to {LongestToken} ASCII characters, "
                    + "with no spaces. 'openssl rand -hex 24' makes one.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new FailureException($"Cannot read {path}: {error.Message} Check token_file under [http].", error);
        }
    }
}
