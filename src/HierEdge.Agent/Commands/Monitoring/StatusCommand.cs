using System.Text.Json;
using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Hosting.Doctor;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Status;

namespace HierEdge.Agent.Commands.Monitoring;

internal static class StatusCommand
{
    private static readonly TimeSpan MaxWait = TimeSpan.FromSeconds(30);

    public static Verb Create(Terminal terminal)
    {
        var config = CommonOptions.Config();
        var format = CommonOptions.Format(OutputFormat.Table);
        var command = new Verb("status", "Show each meter, and the health of the broker, clock and disk.");
        command.Add(OptionGroup.Site, config);
        command.Add(OptionGroup.Printing, format);
        command.SetAction(async (parsed, cancellation) =>
        {
            var site = SiteFile.Load(parsed.GetRequiredValue(config));
            var status = await AskAsync(terminal, site, cancellation);
            if (!status.Running && SiteClient.WhyAgentIsUnreachable(site) is { } unreachable)
                throw new FailureException(unreachable);
            if (!SiteClient.HasStore(site))
                terminal.Note($"There is no store in {site.StorageDirectory} yet.");
            if (!status.Running && await SystemdService.OfAsync(site.FilePath, cancellation) is { Failure: { } failure })
                terminal.Note($"warning: {failure}");
            switch (parsed.GetValue(format))
            {
                case OutputFormat.Json:
                    terminal.Out.WriteLine(JsonSerializer.Serialize(status, PublicJson.Contract.SiteStatus));
                    break;
                case OutputFormat.Csv:
                    StatusView.WriteCsv(terminal.Out, status, site.TimeZone);
                    break;
                default:
                    StatusView.Write(terminal.Out, status, site);
                    break;
            }
        });
        return command.WithExamples("hieredge status", "hieredge status --config site.toml --format json");
    }

    private static async Task<SiteStatus> AskAsync(Terminal terminal, Site site, CancellationToken cancellation)
    {
        if (!SiteClient.HasStore(site))
            return StatusReader.BeforeFirstRun(site, terminal.Host());
        using var client = terminal.Connect(site);
        try
        {
            return (await client.AskAsync(new StatusRequest(), cancellation).WaitAsync(MaxWait, cancellation)).Status.Expected();
        }
        catch (TimeoutException)
        {
            throw new FailureException($"The agent has not answered in {MaxWait.TotalSeconds} s. Read its log, and restart it.");
        }
    }
}
