using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Inputs.Remote;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Cells;

namespace HierEdge.Agent.History;

/// <summary>An operator's value for some finished hours of one meter. It changes no lifetime total.</summary>
/// <param name="Node">A meter, or a stored series that the site file no longer has.</param>
/// <param name="Period">The hours to replace, whether or not each of them is stored.</param>
/// <param name="Kwh">The energy of all the hours together, which is spread evenly. Null blanks them.</param>
internal sealed record Correction(string Node, HourPeriod Period, double? Kwh)
{
    private const int MaxHours = 366 * HoursIn.Day;

    /// <summary>A head office drops a larger hour, and no building draws a gigawatt.</summary>
    private const double MaxKwhPerHour = 1e6;

    private int HourCount => (int)(Period.To - Period.From).TotalHours;

    /// <summary>Says what would change, and changes nothing.</summary>
    /// <exception cref="InputException">The correction cannot be right.</exception>
    public HourChange[] Plan(SiteStore siteStore)
    {
        var site = siteStore.Site;
        var meter = site.Meters.FirstOrDefault(each => each.Node == Node);
        CheckNode(site, meter, siteStore.ReadHours(known => known.Series.Where(StoredSeries.IsShown).ToList()));
        CheckPeriod(site, siteStore.Ledger.CurrentHour);
        CheckAmount(meter);

        var before = siteStore.ReadHours(known => known.Read(Node, Period.From, Period.To)).ToDictionary(hour => hour.Start);
        var wasBlanked = siteStore.UseStore(store => store.Read(Node, Period.From, Period.To).Any(hour => hour.IsCorrected));
        if (before.Count == 0 && !wasBlanked)
        {
            throw new InputException($"{Node} has no hour from {Format(Period.From, site)} to {Format(Period.To, site)}, so there is "
                + "nothing to correct. 'hieredge series' shows its first and last hour, and 'hieredge import' adds missing hours.");
        }
        return
        [
            .. from index in Enumerable.Range(0, HourCount)
               let start = Period.From.ToUniversalTime().AddHours(index)
               let after = Kwh is { } kwh ? new StoredHour(start, kwh / HourCount, Coverage: 1, Origin.Estimated) : StoredHour.Blank(start)
               select new HourChange(before.TryGetValue(start, out var hour) ? hour : null, after with { IsCorrected = true }),
        ];
    }

    /// <summary>Stores all the corrected hours or none, and has them published again.</summary>
    /// <exception cref="InputException">The correction cannot be right.</exception>
    public HourChange[] Apply(SiteStore siteStore) => siteStore.UseStore(store =>
    {
        var changes = Plan(siteStore);

        // The wish to publish is saved first, so that no crash can leave a correction unpublished. The publisher waits for the store.
        if (siteStore.Site.Meters.Any(meter => meter.Node == Node))
            siteStore.Delivered.Republish(Period);
        siteStore.Commit();
        store.Commit([], store.State.Span, [.. changes.Select(change => new SeriesHour(Node, change.After))]);
        return changes;
    });

    private static string Format(DateTimeOffset instant, Site site) => IsoStamp.Format(instant, site.TimeZone);

    private void CheckNode(Site site, Meter? meter, List<string> stored)
    {
        if (meter is not null && RemoteMeters.BranchOf(meter) is { } branch)
        {
            throw new InputException($"{Node} gets its hours from the site '{branch}'. Run 'hieredge correct' on that gateway. "
                + "It publishes the corrected hours, and this site then takes them over.");
        }
        if (meter is null && site.Hierarchy.IndexOf(Node) is >= 0 and var node)
        {
            const int maxNamed = 10;
            var meters = new NodeSums(site).Terms(node).Select(term => term.Meter).ToList();
            throw new InputException($"'{Node}' has no meter, and is worked out from {string.Join(", ", meters.Take(maxNamed))}"
                + $"{(meters.Count > maxNamed ? " and others" : "")}. Correct the meter that is wrong, and '{Node}' follows.");
        }
        if (meter is null && !stored.Contains(Node))
            throw StoredSeries.Unknown(Node, stored.Union(site.Meters.Select(each => each.Node)));
    }

    private void CheckPeriod(Site site, DateTimeOffset openHour)
    {
        foreach (var (flag, instant) in new[] { ("--from", Period.From), ("--to", Period.To) })
        {
            if (site.Hours.StartOf(instant) is var start && start != instant)
            {
                throw new InputException($"{flag} is {Format(instant, site)}, but only whole hours can be corrected. "
                    + $"Write {Format(start, site)} or {Format(start + HourGrid.Hour, site)}.");
            }
        }
        if (Period.From >= Period.To)
            throw new InputException("--from is not earlier than --to. Give the start as --from, and the end as --to.");
        if (Period.To > openHour)
        {
            throw new InputException($"The hour from {Format(openHour, site)} is not over, so it cannot be corrected yet. "
                + "End --to at that time or earlier, or wait until the hour is over.");
        }
        if (HourCount > MaxHours)
            throw new InputException($"That is {HourCount} hours. Check the years, and correct at most {MaxHours} hours at a time.");
    }

    private void CheckAmount(Meter? meter)
    {
        if (Kwh is not { } kwh)
            return;
        if (kwh < 0 && meter is { IsSigned: false })
            throw new InputException($"--kwh is below zero, but {Node} is not a signed meter. Give the energy that it really used.");
        if (kwh > 0 && meter is { OnlyExports: true })
            throw new InputException($"{Node} only generates, and generated energy is below zero. Give --kwh {-kwh}.");
        if (!(Math.Abs(kwh) / HourCount <= (meter?.MaxKw ?? MaxKwhPerHour)))
        {
            var limit = meter?.MaxKw is { } maxKw ? $"max_kw = {maxKw} allows" : $"{MaxKwhPerHour:N0} kWh";
            throw new InputException($"--kwh gives {kwh / HourCount:G6} kWh for each hour, which is more than {limit}. "
                + "Give the kWh that were used in these hours, and not a reading of the dial.");
        }
    }
}

/// <summary>One hour before and after a correction. It has no value before if it was missing.</summary>
internal sealed record HourChange(StoredHour? Before, StoredHour After);
