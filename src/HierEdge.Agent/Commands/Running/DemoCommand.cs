using System.CommandLine;
using HierEdge.Agent.Commands.Forecast;
using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Inputs.Simulated;
using HierEdge.Agent.Outputs.Web;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt.Embedded;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Forecasting;

namespace HierEdge.Agent.Commands.Running;

internal static class DemoCommand
{
    private const string SiteId = "demo";

    public static Verb Create(Terminal terminal)
    {
        var history = new Option<string?>("--history")
        {
            Description = "Use this table of kWh per hour instead of the simulated history.",
            HelpName = "FILE",
        };
        var port = CommonOptions.Number("--mqtt-port", "Run the MQTT broker on this local port. The default is 1883.", 1, 65535);
        var httpPort = CommonOptions.Number("--http-port", "Serve the status page on this local port. The default is 8480.", 1, 65535);
        var timeZone = CommonOptions.TimeZone();
        timeZone.Description = "Give the building's time zone. The default is this machine's zone, or UTC with --history.";
        var command = new Verb("demo", "Run the whole agent on a simulated bank.");
        command.Add(OptionGroup.Site, history, timeZone);
        command.Add(OptionGroup.Ports, port, httpPort);
        command.SetAction(async (parsed, stopping) =>
        {
            // The demo has no site file to reload, and must not outlive its terminal.
            using var ending = CancellationTokenSource.CreateLinkedTokenSource(stopping);
            using var hangups = Hangups.Handle(ending.Cancel);
            var file = parsed.GetValue(history);
            var zone = parsed.GetValue(timeZone) ?? (file is null ? TimeZoneInfo.Local : TimeZoneInfo.Utc);
            var hour = HourGrid.Of(zone).StartOf(TimeProvider.System.GetUtcNow());
            var building = file is null
                ? SimulatedBank.Create(zone, hour)
                : FromFile(terminal, file, ReadingFlags.Detecting(parsed, zone), hour);
            var folder = Directory.CreateTempSubdirectory("hieredge-demo-");
            try
            {
                var site = new Site(SiteId, zone, building.Meters)
                {
                    Label = file is null ? "Simulated bank" : $"Demo of {Path.GetFileName(file)}",
                    ClockDeclaredTrusted = true,
                    StorageDirectory = folder.FullName,
                    CommitInterval = TimeSpan.FromSeconds(10),
                    Mqtt = new MqttSettings { Port = parsed.GetValue(port) ?? MqttSettings.PlainPort },
                };
                await RunAsync(terminal, site, building, file, parsed.GetValue(httpPort), ending.Token);
            }
            finally
            {
                folder.Delete(recursive: true);
            }
        });
        return command.WithVerboseFlag().WithExamples(
            "hieredge demo", "hieredge demo --history load.csv --timezone Europe/Athens --mqtt-port 11883");
    }

    private static SimulatedBuilding FromFile(Terminal terminal, string file, TableOptions reading, DateTimeOffset hour)
    {
        var zone = reading.TimeZone;
        var history = terminal.ReadTable(file, reading);
        if (!history.Columns.Where((_, column) => history[column].ContainsAnyExcept(double.NaN)).Any())
            throw new InputException($"{file} has no readings. Give --history a table with at least one hour of kWh.");
        var (moved, weeks) = RecentPast.Move(history, zone, hour);
        if (weeks != 0)
            terminal.Note($"{file} is moved by {weeks} weeks, so that it leads up to today.");
        return Replay.Of(moved, zone);
    }

    private static async Task RunAsync(
        Terminal terminal, Site site, SimulatedBuilding building, string? file, int? httpPort, CancellationToken stopping)
    {
        await using var broker = StartBroker(site.Mqtt.Port);
        var host = HostServices.Real(new TerminalLog(terminal, isQuiet: true));
        using var siteStore = SiteStore.Open(site, host);
        siteStore.UseStore(store => store.Import(building.History, replaceMeasured: false, dryRun: false));
        var gateway = new Gateway(siteStore);
        gateway.Parts.Scorer.Rehearses = true;
        await using var web = await StartPageAsync(httpPort, new SiteView(gateway.Feed, host.Time), host.Log);

        async Task IntroduceAsync(CancellationToken cancellation)
        {
            var isFirst = true;
            await foreach (var issue in gateway.Feed.Forecast.ReadAllAsync(cancellation))
            {
                if (isFirst)
                    Introduce(terminal, site, issue.Forecast, file, web.Url);
                isFirst = false;
            }
        }

        await using var introduction = new Supervisor(host.Time, host.Log).Start([new("introduction", IntroduceAsync)]);
        await gateway.RunAsync(stopping);
    }

    private static EmbeddedBroker StartBroker(int port)
    {
        try
        {
            return EmbeddedBroker.Start(port, SiteId);
        }
        catch (PortInUseException)
        {
            throw new InputException($"Port {port} is in use. Choose another, such as --mqtt-port {port % 50000 + 10000}.");
        }
    }

    /// <summary>A chosen port that is in use is an error. If the default port is in use, the page takes any free one.</summary>
    private static async Task<WebServer> StartPageAsync(int? chosenPort, SiteView view, ILog log)
    {
        try
        {
            return await WebServer.StartAsync(HttpSettings.OnLoopback(chosenPort ?? HttpSettings.DefaultPort), view, log);
        }
        catch (IOException failure) when (chosenPort is { } port)
        {
            throw new InputException($"{failure.Message} Choose another port, such as --http-port {port % 50000 + 10000}.");
        }
        catch (IOException failure)
        {
            log.Warning($"{failure.Message} The status page takes a free port; --http-port chooses one.");
            return await WebServer.StartAsync(HttpSettings.OnLoopback(0), view, log);
        }
    }

    private static void Introduce(Terminal terminal, Site site, HierarchyForecast forecast, string? file, string pageUrl)
    {
        foreach (var note in ForecastNotes.Fold(forecast))
            terminal.Note(note);
        terminal.Out.WriteLine(file is null
            ? "A simulated bank of 5 branches, with ten weeks of simulated history."
            : $"The {site.Meters.Count} meter(s) of {Path.GetFileName(file)}, with simulated live pulses.");
        ForecastView.Write(terminal.Out, forecast, site.TimeZone);
        terminal.Out.WriteLine();
        terminal.Out.WriteLine($"The status page is at {pageUrl}");
        terminal.Out.WriteLine("The agent is counting pulses and publishing. In another terminal, try:");
        terminal.Out.WriteLine($"  mosquitto_sub -h 127.0.0.1 -p {site.Mqtt.Port} -v -t 'hieredge/{site.Id}/#'");
        terminal.Out.WriteLine("Ctrl-C stops the demo, which leaves nothing behind.");
        terminal.Out.Flush();
    }
}
