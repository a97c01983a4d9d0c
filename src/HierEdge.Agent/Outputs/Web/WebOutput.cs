using HierEdge.Agent.Configuration;
using HierEdge.Agent.Inputs;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Outputs.Web;

/// <summary>Serves the status page and the routes.</summary>
internal sealed class WebOutput(HttpSettings settings, OutputContext context) : IOutput
{
    private readonly ServerCertificate? certificate = settings.Tls is { } files ? new(files, context.Time, context.Log) : null;

    public IEnumerable<Part> Parts =>
        certificate is null ? [new("status page", RunAsync)] : [new("status page", RunAsync), new("certificate", certificate.WatchAsync)];

    public static IOutput? Create(OutputContext context) =>
        context.Feed.Site.Http is { } settings ? new WebOutput(settings, context) : null;

    /// <summary>Why the token or the certificate cannot be used, with the remedy; null if they can.</summary>
    public static string? Probe(DoctorContext doctor)
    {
        try
        {
            if (doctor.Site.Http is { } settings)
                _ = new Access(settings);
            if (doctor.Site.Http?.Tls is { } files)
                new ServerCertificate(files, TimeProvider.System).Check();
            return null;
        }
        catch (FailureException failure)
        {
            return failure.Message;
        }
    }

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
            return await WebServer.StartAsync(settings, new SiteView(context.Feed, context.Time), context.Log, certificate);
        }
        catch (IOException failure)
        {
            throw new FailureException($"{failure.Message} Change listen under [http], or set it to \"off\".", failure);
        }
    }
}
