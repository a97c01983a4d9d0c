using HierEdge.Agent.Configuration;
using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Agent.Inputs.Remote;

/// <summary>A node of another site, read from that site's <c>hourly</c> topic.</summary>
internal sealed record RemoteInput(string Site, string Node) : MeterInput
{
    public static RemoteInput Parse(Section table)
    {
        var site = table.Allow("site", "node").Text("site") ?? throw table.Missing("site", "\"athens-1\"");
        if (!Configuration.Site.IsValidId(site))
            throw table.Error("site", $"'{site}' must be the id of one site: at most 64 letters, digits, '_', '-' and '.'.");
        var node = table.Text("node") ?? "total";
        if (!NodePath.IsValid(node))
            throw table.Error("node", $"'{node}' must be one node's path at that site. Try \"{NodePath.Normalize(node)}\".");
        table.Claim("node", $"'{node}' of site '{site}'");
        return new RemoteInput(site, node);
    }

    public override string? ConflictWith(Meter meter, string siteId)
    {
        if (meter.PulsesPerKwh is not null || meter.ExportInput is not null)
            return "a remote input gives net kWh by itself. Remove pulses_per_kwh and any export input.";

        if (meter is { Scale: < 0, IsSigned: false })
            return "a scale below 0 makes the hours negative. Add signed = true.";

        // A site that read its own sums would add them to themselves without end.
        return Site == siteId ? $"'{siteId}' is this site's own id. Name another site." : null;
    }
}
