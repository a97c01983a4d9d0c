using System.Net.Http.Headers;
using System.Text;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Outputs.Webhook;

/// <summary>Where messages go. All of it is secret, so it is no record, which would print its members.</summary>
internal sealed class WebhookAddress(Uri url, string? topic, AuthenticationHeaderValue? login)
{
    private const int MaxTopicLength = 64;

    public Uri Url => url;

    /// <summary>Only ntfy has one.</summary>
    public string? Topic => topic;

    public AuthenticationHeaderValue? Login => login;

    /// <exception cref="FailureException">A file cannot be read, or holds something else.</exception>
    public static WebhookAddress Read(WebhookSettings settings)
    {
        var text = SecretFile.Read(settings.UrlFile, "url_file under [webhook]");
        if (text.Any(char.IsWhiteSpace) || !Uri.TryCreate(text, UriKind.Absolute, out var url) || url.Scheme is not ("https" or "http"))
            throw new FailureException($"{settings.UrlFile} must hold only the webhook's URL, which starts with https:// or http://.");

        var login = settings.TokenFile is { } path ? new AuthenticationHeaderValue("Bearer", ReadToken(path)) : LoginIn(url);
        if (settings.Format != WebhookFormat.Ntfy)
            return new WebhookAddress(url, null, login);

        // ntfy reads JSON only at its root. At a topic's URL, it would show the JSON as the message.
        var folders = url.AbsolutePath.TrimEnd('/');
        var topic = folders[(folders.LastIndexOf('/') + 1)..];
        return topic.Length is > 0 and <= MaxTopicLength && topic.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '_' or '-')
            ? new WebhookAddress(new Uri(url.GetLeftPart(UriPartial.Authority) + folders[..^topic.Length] + url.Query), topic, login)
            : throw new FailureException($"The URL in {settings.UrlFile} must end with an ntfy topic of at most {MaxTopicLength} letters, "
                + "digits, '_' and '-'.");
    }

    private static AuthenticationHeaderValue? LoginIn(Uri url) => url.UserInfo is ""
        ? null
        : new AuthenticationHeaderValue("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes(Uri.UnescapeDataString(url.UserInfo))));

    private static string ReadToken(string path) =>
        SecretFile.Read(path, "token_file under [webhook]") is [_, ..] token && !token.AsSpan().ContainsAnyExceptInRange('!', '~')
            ? token
            : throw new FailureException($"{path} must hold only the webhook's token, in ASCII and with no spaces.");
}
