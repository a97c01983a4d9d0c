using System.CommandLine;
using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Platform;
using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Agent.Commands.Monitoring;

internal static class WatchCommand
{
    public static Verb Create(Terminal terminal)
    {
        var node = new Argument<string?>("NODE")
        {
            Description = "Show only this meter, or the meters under this node.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var config = CommonOptions.Config();
        var format = CommonOptions.Format(OutputFormat.Table);
        var command = new Verb("watch", "Show each pulse as it arrives, until you press Ctrl-C.") { node };
        command.Add(OptionGroup.Site, config);
        command.Add(OptionGroup.Printing, format);
        command.SetAction(async (parsed, stopping) =>
        {
            var site = SiteFile.Load(parsed.GetRequiredValue(config));
            ControlSocket.RequireAccess(site.StorageDirectory);
            var meters = MetersUnder(site, parsed.GetValue(node));
            var view = new PulseView(terminal.Out, site.TimeZone, parsed.GetValue(format), meters.Max(meter => meter.Length));
            var withoutPulses = site.Meters.Where(meter => !meter.Input.CountsPulses).Select(meter => meter.Node).ToHashSet();
            if (meters.Overlaps(withoutPulses))
                terminal.Note("For a meter without pulses, only rejected readings appear here. 'hieredge status' shows its count.");
            view.WriteHeader();
            await PulseWatch.RunAsync(site, terminal.Host(), pulses =>
            {
                foreach (var pulse in pulses.Where(pulse => meters.Contains(pulse.Node)))
                    view.Write(pulse, isReading: withoutPulses.Contains(pulse.Node));
                terminal.Out.Flush();
            }, stopping);
        });
        return command.WithExamples("hieredge watch", "hieredge watch floor1/hvac --format csv");
    }

    private static HashSet<string> MetersUnder(Site site, string? node)
    {
        var meters = site.Meters.Select(meter => meter.Node)
            .Where(meter => node is null or NodePath.Root || meter == node || meter.StartsWith($"{node}/", StringComparison.Ordinal))
            .ToHashSet();
        return meters.Count > 0
            ? meters
            : throw new InputException($"'{node}' is not a node of the site file.{Spelling.Suggestion(node ?? "", site.Hierarchy.Nodes)} "
                + "Leave it out to watch every meter.");
    }
}
