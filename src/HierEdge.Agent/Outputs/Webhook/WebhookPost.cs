using System.Net.Http.Headers;
using System.Net.Sockets;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Outputs.Webhook;

/// <summary>Why a message was not delivered, and how long the server asked to be left alone.</summary>
internal sealed record PostFailure(string Problem, TimeSpan? RetryAfter = null);

/// <summary>
/// Posts one message. A failure is told in our own words, because an exception or the server's reply may quote the URL. The reply's body
/// is never read.
/// </summary>
internal static class WebhookPost
{
    public static readonly TimeSpan MaxTime = TimeSpan.FromSeconds(20);

    private const int MaxReplyHeadKib = 32;

    /// <summary>Null if the message was accepted. The files are read each time, so a new URL needs no reload.</summary>
    public static async Task<PostFailure?> SendAsync(
        WebhookSettings settings, WebhookMessage message, TimeProvider time, CancellationToken cancellation)
    {
        using var timeUp = new CancellationTokenSource(MaxTime, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, timeUp.Token);
        try
        {
            var address = WebhookAddress.Read(settings);
            using var client = new HttpMessageInvoker(new SocketsHttpHandler
            {
                AllowAutoRedirect = false,
                UseCookies = false,
                UseProxy = !address.Url.IsLoopback,
                ConnectTimeout = MaxTime,
                MaxResponseHeadersLength = MaxReplyHeadKib,
                MaxResponseDrainSize = 0,
            });
            using var request = new HttpRequestMessage(HttpMethod.Post, address.Url);
            request.Headers.Authorization = address.Login;
            request.Headers.UserAgent.Add(new ProductInfoHeaderValue("HierEdge", Product.Version));
            request.Content = new ByteArrayContent(message.ToJson(settings.Format, address.Topic));
            request.Content.Headers.ContentType = new MediaTypeHeaderValue("application/json");
            using var reply = await client.SendAsync(request, either.Token);
            var retryAfter = reply.Headers.RetryAfter?.Delta ?? reply.Headers.RetryAfter?.Date - time.GetUtcNow();
            return reply.IsSuccessStatusCode ? null : new PostFailure(Describe((int)reply.StatusCode, settings), retryAfter);
        }
        catch (FailureException failure)
        {
            return new PostFailure(failure.Message);
        }
        catch (HttpRequestException failure)
        {
            return new PostFailure(Describe(failure, settings));
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            return new PostFailure($"The webhook's server did not answer in {MaxTime.TotalSeconds} s. Check the network and its firewall.");
        }
    }

    private static string Describe(int status, WebhookSettings settings) => $"The webhook's server answered {status}. " + status switch
    {
        >= 300 and < 400 => $"That is a redirect, which is not followed. Put the final URL in {settings.UrlFile}.",
        401 or 403 => $"It refuses this sender. Check the URL in {settings.UrlFile}, and token_file under [webhook].",
        404 or 405 or 410 => $"It has no such webhook. Check the URL in {settings.UrlFile}, or make a new one.",
        429 => "It wants fewer messages, or its quota is used up.",
        408 or >= 500 => "The fault is at that server.",
        _ => $"It refuses the message. Check format under [webhook], and the URL in {settings.UrlFile}.",
    };

    private static string Describe(HttpRequestException failure, WebhookSettings settings) => failure.HttpRequestError switch
    {
        HttpRequestError.NameResolutionError =>
            $"The name of the webhook's server was not found. Check the gateway's DNS, and the URL in {settings.UrlFile}.",
        HttpRequestError.ConnectionError =>
            $"The webhook's server cannot be reached ({(failure.InnerException as SocketException)?.SocketErrorCode}). "
            + $"Check the network, and the URL in {settings.UrlFile}.",
        HttpRequestError.SecureConnectionError =>
            "The TLS connection to the webhook's server failed. Check the gateway's clock, and that it trusts the server's certificate.",
        HttpRequestError.ProxyTunnelError => "The proxy refused to connect to the webhook's server. Check https_proxy.",
        var error => $"The webhook's server gave no valid answer ({error}). Check the URL in {settings.UrlFile}.",
    };
}
