using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Outputs.Web;

/// <summary>Serves the status page and the routes.</summary>
internal sealed class WebOutput(HttpSettings settings, OutputContext context) : IOutput
{
    public IEnumerable<Part> Parts => [new("status page", RunAsync)];

    public static IOutput? Create(OutputContext context) =>
        context.Feed.Site.Http is { } settings ? new WebOutput(settings, context) : null;

    private async Task RunAsync(CancellationToken stopping)
    {
        // The server takes a moment to start, and the other parts must not wait for it.
        await Task.Yield();
        await using var server = await StartAsync();
        context.Log.Info($"The status page is at {server.Url}");
        if (settings is { IsLoopback: false, TokenFile: null })
            context.Log.Warning("Anyone on the network can read the status page. To prevent that, set token_file under [http].");
        await Task.Delay(Timeout.Infinite, stopping);
    }

    private async Task<WebServer> StartAsync()
    {
        try
        {
            return await WebServer.StartAsync(settings, new SiteView(context.Feed, context.Time), context.Log);
        }
        catch (IOException failure)
        {
            throw new FailureException($"{failure.Message} Change listen under [http], or set it to \"off\".", failure);
        }
    }
}
