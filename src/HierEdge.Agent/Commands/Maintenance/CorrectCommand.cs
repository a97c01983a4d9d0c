using System.CommandLine;
using System.Globalization;
using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Cells;

namespace HierEdge.Agent.Commands.Maintenance;

internal static class CorrectCommand
{
    public static Verb Create(Terminal terminal)
    {
        var node = new Argument<string>("NODE") { Description = "Name the meter whose hours are wrong, such as floor1/hvac." };
        var config = CommonOptions.Config();
        var from = TimeFlags.Create("--from", "Start at this local date or hour, such as 2026-03-01 or 2026-03-01T08:00.");
        var to = TimeFlags.Create("--to", "Stop before this local date or hour.");
        from.Required = to.Required = true;
        var kwh = new Option<string?>("--kwh")
        {
            Description = "Give the energy of all these hours together. It is spread evenly over them.",
            HelpName = "N",
        };
        var blank = new Option<bool>("--blank") { Description = "Make these hours missing, because their energy is not known." };
        var dryRun = CommonOptions.DryRun();
        var command = new Verb("correct", "Replace or blank a meter's wrong hours, and publish them again.") { node };
        command.Add(OptionGroup.Site, config);
        command.Add(OptionGroup.Period, from, to);
        command.Add(OptionGroup.Changes, kwh, blank, dryRun);
        command.SetAction(async (parsed, cancellation) =>
        {
            var amount = ReadAmount(parsed.GetValue(kwh), parsed.GetValue(blank));
            var site = SiteFile.Load(parsed.GetRequiredValue(config));
            var period = new HourPeriod(TimeFlags.ReadExact(parsed, from, site.TimeZone), TimeFlags.ReadExact(parsed, to, site.TimeZone));
            var request = new CorrectRequest(new Correction(parsed.GetRequiredValue(node), period, amount), parsed.GetValue(dryRun));
            using var client = terminal.ConnectToExisting(site);
            var reply = await client.AskAsync(request, cancellation);

            WriteHours(terminal.Out, reply.Corrected.Expected(), site.TimeZone);
            WriteOutcome(terminal.Out, request, reply, site);
            if (reply.IsSnapshotStale)
            {
                terminal.Note("warning: The snapshot could not be renewed, so a recovery from damage may bring back the old values. "
                    + "Free some space, and run this command again.");
            }
        });
        return command.WithExamples(
            "hieredge correct hvac --from 2026-03-02T09:00 --to 2026-03-02T11:00 --kwh 24 --dry-run",
            "hieredge correct hvac --from 2026-03-02 --to 2026-03-04 --blank");
    }

    private static double? ReadAmount(string? text, bool isBlank)
    {
        if (isBlank == text is not null)
            throw new InputException("Give either --kwh N with the energy that was really used, or --blank if it is not known.");
        if (text is null)
            return null;
        const NumberStyles plain = NumberStyles.AllowDecimalPoint | NumberStyles.AllowLeadingSign;
        return double.TryParse(text, plain, CultureInfo.InvariantCulture, out var kwh) && double.IsFinite(kwh)
            ? kwh + 0.0
            : throw new InputException($"--kwh does not take '{text}'. Write kWh with a decimal point and no separators, such as 24.5.");
    }

    private static void WriteHours(TextWriter writer, HourChange[] changes, TimeZoneInfo zone)
    {
        static string Kwh(StoredHour? hour) => hour is { IsBlank: false } known ? Figures.Number(known.Kwh, "0.000") : "missing";
        var table = new TextTable(TextTable.Text("hour from"), TextTable.Number("kWh before"), TextTable.Number("kWh after"));
        foreach (var (before, after) in changes)
            table.Add(IsoStamp.Format(after.Start, zone), Kwh(before), Kwh(after));
        table.Write(writer);
        writer.WriteLine();
    }

    private static void WriteOutcome(TextWriter writer, CorrectRequest request, Reply reply, Site site)
    {
        var (node, _, kwh) = request.Correction;
        var changes = reply.Corrected.Expected();
        writer.WriteLine($"{(request.DryRun ? "Would correct" : "Corrected")} {changes.Length} hour(s) of {node}: "
            + $"{changes.Sum(change => change.Before?.Kwh):0.000} kWh before, and {(kwh is null ? "missing" : $"{kwh:0.000} kWh")} after.");
        if (reply.TotalKwh is not { } totalKwh)
            return;
        if (!request.DryRun)
        {
            writer.WriteLine(SiteClient.IsAgentRunning(site)
                ? "The agent publishes these hours and their sums again, and renews the forecast and the alerts."
                : "When the agent starts, it publishes these hours and their sums again.");
        }
        writer.WriteLine($"The lifetime total of {node} stays at {totalKwh:0.000} kWh, because a published total must never fall.");
        writer.WriteLine($"To make 'hieredge status' agree with the dial, enter the dial's reading: hieredge set-reading {node} KWH");
    }
}
