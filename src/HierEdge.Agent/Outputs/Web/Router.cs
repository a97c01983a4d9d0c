using HierEdge.Agent.Platform;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace HierEdge.Agent.Outputs.Web;

/// <summary>Checks each request, and hands it to its route.</summary>
internal sealed class Router(SiteView view, Access access, ILog log) : IHttpApplication<HttpContext>, IDisposable
{
    private const string Policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";

    private const int MaxFaultLines = 20;

    private static readonly TimeSpan MaxWait = TimeSpan.FromSeconds(10);

    private readonly Dictionary<string, Func<Query, HttpReply>> routes = RoutesOf(view, new JsonRoutes(view));

    // Requests are answered one at a time, so that any number of them cost one thread and the memory of one reply.
    private readonly SemaphoreSlim turn = new(1);
    private string? lastFault;

    public IEnumerable<string> Paths => routes.Keys;

    public HttpContext CreateContext(IFeatureCollection contextFeatures) => new DefaultHttpContext(contextFeatures);

    public void DisposeContext(HttpContext context, Exception? exception)
    {
    }

    public void Dispose() => turn.Dispose();

    public async Task ProcessRequestAsync(HttpContext context)
    {
        var reply = CrossOrigin(context) ?? Refusal(context) ?? await AnswerAsync(context.Request, context.RequestAborted);
        var response = context.Response;
        response.StatusCode = reply.Status;
        response.ContentType = reply.ContentType;
        response.ContentLength = reply.Body.Length;
        response.Headers.ContentSecurityPolicy = Policy;
        response.Headers.XContentTypeOptions = "nosniff";
        response.Headers.CacheControl = "no-store";
        response.Headers["Cross-Origin-Resource-Policy"] = "same-origin";
        if (!HttpMethods.IsHead(context.Request.Method))
            await response.Body.WriteAsync(reply.Body, context.RequestAborted);
    }

    /// <summary>Each has an entry in the OpenAPI description.</summary>
    private static Dictionary<string, Func<Query, HttpReply>> RoutesOf(SiteView view, JsonRoutes api) => new()
    {
        ["/api"] = _ => ApiDescription.Index(),
        ["/api/openapi.json"] = _ => ApiDescription.Document(),
        ["/api/site"] = _ => api.Site(),
        ["/api/status"] = _ => new HttpReply(200, HttpReply.JsonType, view.StatusJson()),
        ["/api/nodes"] = _ => api.Nodes(),
        ["/api/history"] = api.History,
        ["/api/forecast"] = api.Forecast,
        ["/api/emhass"] = api.Emhass,
        ["/metrics"] = _ => Metrics.Of(view.Site, view.Read(), view.Forecast),
        ["/healthz"] = query => Health(view.Read(), query.IsLoggedIn),
    };

    // A cause can name paths and hosts, so a caller without the token learns only what is at fault.
    private static HttpReply Health(SiteReading site, bool isLoggedIn)
    {
        var lines = site.Faults.Select(fault => isLoggedIn ? $"{fault.Subject}: {fault.Cause}\n" : $"{fault.Subject}\n").Distinct();
        return site.IsHealthy
            ? HttpReply.Text(200, "ok\n")
            : HttpReply.Text(503, "unhealthy\n" + string.Concat(lines.Take(MaxFaultLines)));
    }

    /// <summary>Lets an allowed web site read the reply. Answers a browser's preflight, which never has the token.</summary>
    private HttpReply? CrossOrigin(HttpContext context)
    {
        var origin = context.Request.Headers.Origin.ToString();
        if (!access.AllowsOrigin(origin))
            return null;
        var headers = context.Response.Headers;
        headers.AccessControlAllowOrigin = origin;
        headers.Vary = "Origin";
        if (!HttpMethods.IsOptions(context.Request.Method))
            return null;
        headers.AccessControlAllowMethods = "GET, HEAD";
        headers.AccessControlAllowHeaders = "Authorization";
        headers.AccessControlMaxAge = "600";
        return HttpReply.Text(200, "");
    }

    private HttpReply? Refusal(HttpContext context)
    {
        var request = context.Request;
        if (!access.AllowsHost(new HostString(request.Headers.Host.ToString()).Host))
            return HttpReply.Error(403, "Call this agent localhost or 127.0.0.1. To use another name, set token_file under [http].");
        if (request.Path.Value != "/healthz" && !access.AllowsLogin(request.Headers.Authorization.ToString()))
        {
            context.Response.Headers.WWWAuthenticate = "Basic realm=\"HierEdge\"";
            return HttpReply.Error(401, "Send 'Authorization: Bearer TOKEN', or log in with any name and the token as the password.");
        }
        if (HttpMethods.IsGet(request.Method) || HttpMethods.IsHead(request.Method))
            return null;
        context.Response.Headers.Allow = "GET, HEAD";
        return HttpReply.Error(405, "Every route is read-only. Use GET or HEAD.");
    }

    private async Task<HttpReply> AnswerAsync(HttpRequest request, CancellationToken aborted)
    {
        var path = request.Path.Value ?? "/";
        if (!routes.TryGetValue(path == "/api/" ? "/api" : path, out var route))
            return PageAssets.Find(path) ?? HttpReply.Error(404, "There is no such route. /api lists them.");
        if (!await turn.WaitAsync(MaxWait, aborted))
            return HttpReply.Error(503, "The agent is busy. Try again.");
        try
        {
            return route(new Query(request.Query) { IsLoggedIn = access.AllowsLogin(request.Headers.Authorization.ToString()) });
        }
        catch (InputException refusal)
        {
            return HttpReply.Error(400, refusal.Message);
        }
        catch (Exception fault)
        {
            if (fault.Message != lastFault)
                log.Warning($"The route {path} failed: {lastFault = fault.Message}");
            return HttpReply.Error(500, "The route failed. The agent's log says why.");
        }
        finally
        {
            turn.Release();
        }
    }
}
