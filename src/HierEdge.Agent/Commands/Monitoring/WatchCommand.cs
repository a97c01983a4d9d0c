using System.CommandLine;
using System.Globalization;
using System.Text.Json;
using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Cells;

namespace HierEdge.Agent.Commands.Monitoring;

internal static class WatchCommand
{
    public static Command Create(Terminal terminal)
    {
        var node = new Argument<string?>("NODE") { Description = "Only this meter, or those under it", Arity = ArgumentArity.ZeroOrOne };
        var config = CommonOptions.Config();
        var format = CommonOptions.Format(OutputFormat.Table);
        var command = new Command("watch", "Show pulses live, with their widths, until Ctrl-C") { node, config, format };
        command.SetAction(async (parsed, stopping) =>
        {
            var site = SiteFile.Load(parsed.GetRequiredValue(config));
            var meters = Select(site, parsed.GetValue(node));
            var (output, width) = (parsed.GetValue(format), meters.Max(meter => meter.Length));
            var withoutPulses = site.Meters.Where(meter => !meter.Input.CountsPulses).Select(meter => meter.Node).ToHashSet();
            if (meters.Overlaps(withoutPulses))
                terminal.Note("For a meter without pulses, only rejected readings appear here. 'hieredge status' shows its count.");
            if (output == OutputFormat.Csv)
                terminal.Out.Write("timestamp,node,kind,width_ms,power_kw\n");
            await PulseWatch.RunAsync(site, terminal.Machine(), pulses =>
            {
                foreach (var pulse in pulses.Where(pulse => meters.Contains(pulse.Node)))
                    terminal.Out.Write($"{Line(pulse, site.TimeZone, output, width, withoutPulses.Contains(pulse.Node))}\n");
                terminal.Out.Flush();
            }, stopping);
        });
        return command.WithExamples("hieredge watch", "hieredge watch floor1/hvac --format csv");
    }

    public static string Line(SeenPulse pulse, TimeZoneInfo zone, OutputFormat format, int nameWidth, bool isReading = false)
    {
        var local = TimeZoneInfo.ConvertTime(pulse.At, zone);
        var stamp = local.ToString("yyyy-MM-dd'T'HH:mm:ss.fffzzz", CultureInfo.InvariantCulture);
        var kind = pulse.WidthMs is null ? "rejected" : "pulse";
        var widthMs = pulse.WidthMs?.ToString("0.0", CultureInfo.InvariantCulture);
        var kw = pulse.PowerKw?.ToString("0.000", CultureInfo.InvariantCulture);
        var cause = isReading ? "an unusable or implausible reading" : "shorter than filter_ms";
        return format switch
        {
            OutputFormat.Csv => $"{stamp},{CsvText.Escape(pulse.Node)},{kind},{widthMs},{kw}",
            OutputFormat.Json => $$"""{"timestamp":"{{stamp}}","node":"{{JsonEncodedText.Encode(pulse.Node)}}","kind":"{{kind}}","""
                + $$""" "width_ms":{{widthMs ?? "null"}},"power_kw":{{kw ?? "null"}}}""".TrimStart(),
            _ => $"{local:HH:mm:ss.fff}  {pulse.Node.PadRight(nameWidth)}  "
                + (widthMs is null ? $"rejected: {cause}" : $"{widthMs,7} ms{(kw is null ? "" : $"  {kw,9} kW")}"),
        };
    }

    private static HashSet<string> Select(Site site, string? node)
    {
        var meters = site.Meters.Select(meter => meter.Node)
            .Where(meter => node is null or "total" || meter == node || meter.StartsWith($"{node}/", StringComparison.Ordinal))
            .ToHashSet();
        return meters.Count > 0
            ? meters
            : throw new InputException($"'{node}' is not a node of the site file.{Spelling.Suggestion(node ?? "", site.Hierarchy.Nodes)}");
    }
}
