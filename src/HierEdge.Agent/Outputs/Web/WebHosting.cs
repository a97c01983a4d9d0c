using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Outputs.Web;

/// <summary>Keeps the status page and the routes served. No failure here may stop the counting.</summary>
internal static class WebHosting
{
    private static readonly TimeSpan RetryInterval = TimeSpan.FromSeconds(10);

    public static async Task RunAsync(ISiteView view, HostServices machine, CancellationToken stopping)
    {
        if (view.Site.Http is not { } settings)
            return;

        // Counting starts first.
        await Task.Yield();
        string? reported = null;
        do
        {
            try
            {
                await using var server = await WebServer.StartAsync(settings, view, machine.Log);
                machine.Log.Info($"The status page is at {server.Url}");
                if (settings is { IsLoopback: false, TokenFile: null })
                    machine.Log.Warning("Anyone on the network can read the status page. To prevent that, set token_file under [http].");
                await Task.Delay(Timeout.Infinite, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
            catch (Exception failure)
            {
                var remedy = failure is IOException ? " Change listen under [http], or set it to \"off\"." : "";
                if (failure.Message != reported)
                    machine.Log.Warning($"No status page yet; counting goes on, and the agent keeps trying. {failure.Message}{remedy}");
                reported = failure.Message;
            }
        }
        while (await machine.Time.PauseAsync(RetryInterval, stopping));
    }
}
