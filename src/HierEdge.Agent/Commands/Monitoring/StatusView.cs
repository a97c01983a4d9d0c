using System.Globalization;
using HierEdge.Agent.Alerts;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting.Clock;
using HierEdge.Agent.Status;
using HierEdge.Agent.Tables.Cells;

namespace HierEdge.Agent.Commands.Monitoring;

/// <summary>The status for people, and its meters as CSV.</summary>
internal static class StatusView
{
    private const int MaxPastAlerts = 5;

    public static void Write(TextWriter writer, SiteStatus status, Site site)
    {
        var now = status.Clock.Now;
        var withoutPulses = site.Meters.Where(meter => !meter.Input.CountsPulses).Select(meter => meter.Node).ToHashSet();
        writer.WriteLine($"{status.Site}: {(status.Running ? $"hieredge {status.Version} is running" : "the agent is not running")}");
        writer.WriteLine();
        var table = new TextTable(
            TextTable.Text("meter"), TextTable.Text("state"), TextTable.Number("kW now"), TextTable.Number("today kWh"),
            TextTable.Number("coverage"), TextTable.Number("total kWh"), TextTable.Number("pulses"), TextTable.Number("rejected"),
            TextTable.Text("last counted"));
        foreach (var meter in status.Meters)
        {
            table.Add(
                meter.Node, Name(meter.State) + (meter.Simulated ? " (simulated)" : ""),
                Figures.Number(meter.PowerKw, "0.00"), Figures.Number(meter.TodayKwh, "0.000"),
                Figures.Number(meter.TodayCoverage, "0%"), Figures.Number(meter.EnergyKwh, "0.000"),
                withoutPulses.Contains(meter.Node) ? "-" : $"{meter.Pulses}", $"{meter.Rejected}", Ago(meter.LastPulse, now));
        }
        table.Write(writer);
        writer.WriteLine();
        foreach (var (title, text) in Lines(status, site.TimeZone))
            writer.WriteLine($"{title,-9} {text}");
        if (status.Accuracy is { } accuracy)
            AccuracyView.Write(writer, accuracy);
    }

    public static void WriteCsv(TextWriter writer, SiteStatus status, TimeZoneInfo zone)
    {
        writer.WriteCsvRow(
            "node", "state", "pulses", "energy_kwh", "export_kwh", "dial_kwh", "power_kw", "today_kwh", "today_coverage", "last_pulse",
            "rejected", "too_fast", "simulated");
        foreach (var meter in status.Meters)
        {
            writer.WriteCsvRow(
                meter.Node, Name(meter.State), meter.Pulses, meter.EnergyKwh, meter.ExportKwh, meter.DialKwh, meter.PowerKw, meter.TodayKwh,
                meter.TodayCoverage, meter.LastPulse is { } last ? IsoStamp.Format(last, zone) : "", meter.Rejected, meter.TooFast,
                meter.Simulated ? "true" : "false");
        }
    }

    private static string Ago(DateTimeOffset? then, DateTimeOffset now) => (now - then) switch
    {
        null => "never",
        { TotalSeconds: < 120 } span => $"{Math.Max(0, span.TotalSeconds):0} s ago",
        { TotalMinutes: < 120 } span => $"{span.TotalMinutes:0} min ago",
        { TotalHours: < 48 } span => $"{span.TotalHours:0} h ago",
        { } span => $"{span.TotalDays:0} days ago",
    };

    private static IEnumerable<(string Title, string Text)> Lines(SiteStatus status, TimeZoneInfo zone)
    {
        var now = status.Clock.Now;
        var disk = status.Disk;
        var local = Figures.LocalTime(now, zone, "yyyy-MM-dd HH:mm:ss");
        yield return ("clock", $"{local} {zone.Id}, {ClockWords.Describe(status.Clock.Trust)}");
        yield return ("disk", disk.Problem ?? disk.Directory
            + (disk.FreeBytes is null ? "" : $", {Figures.Number(disk.FreeBytes / 1e9, "0.0")} GB free")
            + (status.Running ? $", written {Ago(disk.LastCommit, now)}" : ""));
        if (disk.LastRecovery is { } recovery)
            yield return ("recovery", recovery);
        if (status.Broker is { } broker)
        {
            yield return ("broker", $"{broker.Url}, {(broker.Connected ? "connected" : $"NOT connected. {broker.Problem}")}"
                + (broker.BacklogHours > 0 ? $" ({broker.BacklogHours} h to send)" : ""));
            foreach (var refused in broker.Refusals)
                yield return ("refused", refused);
            foreach (var limit in broker.Limits)
                yield return ("", limit);
        }
        if (status.Broker?.Embedded is { } embedded && (embedded.Note is not null || embedded.Refused.Total() > 0))
            yield return ("", embedded.Note ?? $"The embedded broker has refused {embedded.Refused.Describe()}.");
        if (status.Broker?.Dropped.Oversized is > 0 and var oversized)
            yield return ("", $"The agent has dropped {oversized} incoming message(s) over 64 KiB.");
        if (status.Forecast is { } forecast)
        {
            yield return ("forecast", forecast.Problem
                ?? (forecast.Issued is null ? "being made" : $"{forecast.Model} with {forecast.Reconcile}, {Ago(forecast.Issued, now)}"));
            foreach (var note in forecast.Notes ?? [])
                yield return ("", note);
        }
        if ((status.TemperatureProblem ?? status.TemperatureC?.ToString("0.0 °C", CultureInfo.InvariantCulture)) is { } outdoor)
            yield return ("outdoor", outdoor);
        if (status.Weather is { } weather)
        {
            yield return ("weather", (weather.Problem
                ?? $"{(weather.Until - now)?.TotalHours:0} h ahead, last message on {weather.Topic} {Ago(weather.LastMessage, now)}")
                + (weather.Rejected > 0 ? $" ({weather.Rejected} dropped)" : ""));
        }
        if (status.Branches is [_, ..] branches)
            yield return ("branches", $"{branches.Count(branch => !branch.Stale)} of {branches.Length} up to date");
        foreach (var branch in status.Branches.Where(branch => branch.Stale))
        {
            var since = branch.StaleSince is { } then ? $"since {IsoStamp.Format(then, zone)}" : "has sent no hour yet";
            yield return ("stale", $"{branch.Site} {since}{(branch.Online == false ? ", offline" : "")}");
        }
        foreach (var branch in status.Branches.Where(branch => branch.StaleMeters.Length > 0))
            yield return ("stale", $"{branch.Site} sends no hours for {string.Join(", ", branch.StaleMeters)}");
        if (status.SimulatedNodes is [_, ..] simulated)
            yield return ("simulated", $"The figures of these nodes are not real: {string.Join(", ", simulated)}");
        foreach (var meter in status.Meters)
        {
            if (meter is { Simulated: false, SimulatedKwh: > 0 })
                yield return ("simulated", $"{meter.Node}: {meter.SimulatedKwh:0.000} kWh of its total are from when it was simulated");
            if (meter.DialKwh is { } dial)
                yield return ("dial", $"{meter.Node} should read {dial:0.000} kWh");
            if (meter.ExportKwh is { } export)
                yield return ("export", $"{meter.Node} has exported {export:0.000} kWh");
            if (meter.TooFast > 0)
                yield return ("too fast", $"{meter.Node}: {meter.TooFast} count(s) above max_kw; models skip those hours");
            if (meter.Waiting is { } reason)
                yield return ("waiting", $"{meter.Node}: {reason}");
            foreach (var note in meter.Notes)
                yield return ("note", $"{meter.Node}, {Ago(note.Time, now)}: {note.Text}");
        }
        foreach (var meters in status.Meters.Where(meter => meter.Problem is not null).GroupBy(meter => meter.Problem))
            yield return ("fault", $"{string.Join(", ", meters.Select(meter => meter.Node))}: {meters.Key}");
        foreach (var part in status.FailedParts)
            yield return ("failed", $"The part '{part.Name}' has failed {part.Failures} time(s), and is being restarted. {part.Problem}");
        if (status.ReloadProblem is { } refusal)
            yield return ("reload", refusal);
        foreach (var alert in status.Alerts)
            yield return ("alert", alert.Message);
        foreach (var change in status.AlertHistory.Take(MaxPastAlerts))
        {
            var time = Figures.LocalTime(change.Time, zone, "yyyy-MM-dd HH:mm");
            yield return ("history", $"{time} {(change.Active ? "raised" : "cleared")} {change.Alert.Kind.Name()} at {change.Alert.Node}");
        }
        if (status.Webhook is { } webhook)
            yield return ("webhook", (webhook.Problem is null ? "" : "NOT working. ") + webhook.Describe());
    }

    private static string Name(MeterState state) => state.ToString().ToLowerInvariant();
}
