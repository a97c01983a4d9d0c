using System.Net;
using System.Text.Json;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Outputs.Web;
using HierEdge.Agent.Tests.Hosting;

namespace HierEdge.Agent.Tests.Outputs.Web;

/// <summary>The whole agent on a simulated clock, behind a real server on a free loopback port.</summary>
internal sealed class ServedSite(RunningGateway agent, WebServer server) : IAsyncDisposable
{
    public RunningGateway Agent => agent;

    public WebServer Server => server;

    public HttpClient Client { get; } = new() { BaseAddress = new Uri(server.Url) };

    public static async Task<ServedSite> StartAsync(string? tokenFile = null)
    {
        // An agent with no broker is unhealthy.
        var agent = new RunningGateway();
        await agent.StartBrokerAsync();
        return await StartAsync(agent, tokenFile);
    }

    public static async Task<ServedSite> StartAsync(RunningGateway agent, string? tokenFile = null, params string[] origins)
    {
        agent.Start("total", "floor/hvac", "floor/ups");
        var settings = HttpSettings.OnLoopback(0) with { TokenFile = tokenFile, AllowedOrigins = origins };
        return new ServedSite(agent, await WebServer.StartAsync(settings, agent.View, agent.Log));
    }

    /// <summary>Counts from nine to ten: 3 kWh at the mains, of which the submeters explain 1.2 and 0.6.</summary>
    public async Task CountAnHourAsync()
    {
        agent.Count(60, 3000, 1200, 600);
        await agent.UntilAsync(
            () => agent.View.Forecast is not null && agent.View.Feed.Totals.Value?.Any(total => total.ImportKwh == 3) == true);
    }

    public async Task<HttpResponseMessage> SendAsync(string path, string method = "GET", string? header = null, string? value = null)
    {
        using var request = new HttpRequestMessage(new HttpMethod(method), path);
        if (header is not null)
            request.Headers.TryAddWithoutValidation(header, value);
        return await Client.SendAsync(request, TestContext.Current.CancellationToken);
    }

    public async Task<string> TextAsync(string path, HttpStatusCode expected = HttpStatusCode.OK)
    {
        using var response = await SendAsync(path);
        var text = await response.Content.ReadAsStringAsync(TestContext.Current.CancellationToken);
        Assert.True(response.StatusCode == expected, $"{response.StatusCode}: {text}");
        return text;
    }

    public async Task<JsonElement> JsonAsync(string path, HttpStatusCode expected = HttpStatusCode.OK) =>
        JsonElement.Parse(await TextAsync(path, expected));

    public async ValueTask DisposeAsync()
    {
        Client.Dispose();
        await server.DisposeAsync();
        await agent.DisposeAsync();
    }
}
