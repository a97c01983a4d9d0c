using HierEdge.Agent.Commands;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.History;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tests.Protocols.Mqtt;

namespace HierEdge.Agent.Tests.Commands;

/// <summary>A site file and its store in a temporary folder. Its meters are on a chip that no machine has.</summary>
internal sealed class SiteOnDisk : IAsyncDisposable
{
    private CancellationTokenSource stopping = new();
    private Task<int> running = Task.FromResult(0);

    public SiteOnDisk(string zone = "Europe/Athens", string directory = "store") => Config = Folder.Write("site.toml", $$"""
        [site]
        id = "test"
        timezone = "{{zone}}"
        clock = "trusted"
        [http]
        listen = "off"
        [storage]
        directory = "{{directory}}"
        [mqtt]
        port = {{Mosquitto.FreePort()}}
        [[meter]]
        node = "floor1/hvac"
        pulses_per_kwh = 1000
        gpio = { chip = "no-such-chip", line = 1 }
        [[meter]]
        node = "floor1/ups"
        pulses_per_kwh = 1000
        gpio = { chip = "no-such-chip", line = 2 }
        """);

    public TemporaryFolder Folder { get; } = new();

    public string Config { get; }

    public Task<Cli> RunAsync(params string[] args) => Cli.RunAsync([.. args, "--config", Config]);

    public Task<Cli> ImportAsync(string table, params string[] options) =>
        Cli.PipeAsync(table, ["import", "-", "--config", Config, .. options]);

    /// <summary>Counts pulses of the first meter into the open hour, as a short run of the agent would.</summary>
    public void Count(int pulses)
    {
        using var siteStore = SiteStore.Open(SiteFile.Load(Config), HostServices.Real(new KeptLog()));
        for (var pulse = 0; pulse < pulses; pulse++)
            siteStore.Ledger.Inputs[0].Pulse(TimeProvider.System.SinceBoot());
        siteStore.Commit();
    }

    public async Task StartAgentAsync()
    {
        stopping = new CancellationTokenSource();
        var terminal = new Terminal(TextWriter.Null, TextWriter.Null, Stream.Null);
        running = Task.Run(() => CommandLine.RunAsync(["run", "--config", Config], terminal, stopping.Token));
        await Eventually.That(() => running.IsCompleted || SiteClient.IsAgentRunning(SiteFile.Load(Config)));
        Assert.False(running.IsCompleted);
    }

    public async Task StopAgentAsync()
    {
        await stopping.CancelAsync();
        Assert.Equal(0, await running);
    }

    public async ValueTask DisposeAsync()
    {
        await StopAgentAsync();
        stopping.Dispose();
        Folder.Dispose();
    }
}
