using HierEdge.Agent.Configuration;
using HierEdge.Agent.Inputs.Remote;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Storage;
using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Agent.History;

/// <summary>Lists, renames and removes the series in a site's store. No hour is ever erased, and no lifetime total changes.</summary>
internal sealed class StoredSeries(SiteStore siteStore)
{
    /// <summary>The names of the series that were removed, and that a rename can bring back.</summary>
    public string[] Removed => siteStore.UseStore(store => store.Series.Where(Store.IsRemoved).ToArray());

    private string[] Shown => siteStore.ReadHours(known => known.Series.Where(IsShown).Order(StringComparer.Ordinal).ToArray());

    /// <summary>The store's own series, such as the temperature, have names that no node can have.</summary>
    public static bool IsShown(string name) => !name.StartsWith('#');

    public static InputException Unknown(string name, IEnumerable<string> known) =>
        new($"The store has no series '{name}'.{Spelling.Suggestion(name, known)} 'hieredge series' lists them.");

    /// <summary>Refuses to take the history away from a meter that the site file has, or that takes it over at the next start.</summary>
    public static void CheckUnused(Site site, string name)
    {
        if (site.Meters.Any(meter => meter.Node == name))
        {
            throw new InputException($"'{name}' is a meter of the site, so its hours must stay. To rename the meter, change its node and "
                + $"add renamed_from = \"{name}\". To drop the meter, first take it out of the site file and the running agent. "
                + "To drop wrong hours, use 'hieredge correct'.");
        }
        if (site.Meters.FirstOrDefault(meter => meter.RenamedFrom == name) is { } heir)
            throw new InputException($"The meter {heir.Node} has renamed_from = \"{name}\". First remove that key from the site file.");
    }

    public List<SeriesSummary> List()
    {
        List<SeriesSummary> all = [];
        siteStore.ReadInBatches(Shown, (known, name) => all.Add(Summarise(known, name)));
        return all;
    }

    /// <summary>Gives a series another name, or joins it with the series of that name.</summary>
    /// <exception cref="InputException">A name is wrong, or the new name has hours and <paramref name="mayMerge"/> is false.</exception>
    public SeriesChange Rename(string name, string newName, bool mayMerge, bool dryRun) => siteStore.UseStore(store =>
    {
        var site = siteStore.Site;
        var moved = Check(name, Removed);
        var meter = site.Meters.FirstOrDefault(each => each.Node == newName);
        if (!NodePath.IsValid(newName))
            throw new InputException($"'{newName}' must be parts of letters, digits, '_', '-' and '.', joined by '/'.");
        if (newName == name)
            throw new InputException($"The series is called '{name}' already. Give another new name.");
        if (site.Meters.Any(each => each.RenamedFrom == newName))
            CheckUnused(site, newName);

        var own = siteStore.ReadHours(known => known.Read(newName, DateTimeOffset.MinValue, siteStore.Ledger.CurrentHour));
        if (own.Count > 0 && !mayMerge)
        {
            throw new InputException($"'{newName}' has {own.Count} hour(s) of its own. To join the two series, add --merge. "
                + "Only a backup can undo that.");
        }
        var starts = own.Select(hour => hour.Start).ToHashSet();
        var shared = siteStore.ReadHours(known =>
            known.Stream(name, DateTimeOffset.MinValue, DateTimeOffset.MaxValue).Count(hour => starts.Contains(hour.Start)));
        if (!dryRun)
        {
            siteStore.Commit();
            store.Rename(name, newName, addsParts: meter is null || RemoteMeters.BranchOf(meter) is null);
        }
        return new SeriesChange(moved, newName, shared, HasTotal(name));
    });

    /// <summary>Hides a series under a name that a rename can bring back.</summary>
    /// <exception cref="InputException">There is no such series, or it is a meter's.</exception>
    public SeriesChange Remove(string name, bool dryRun) => siteStore.UseStore(store =>
    {
        var change = new SeriesChange(Check(name, []), store.RemovedNameFor(name), SharedHours: 0, HasTotal(name));
        if (!dryRun)
        {
            siteStore.Commit();
            store.Rename(name, change.NewName);
        }
        return change;
    });

    private static SeriesSummary Summarise(KnownHours known, string name) =>
        known.Stream(name, DateTimeOffset.MinValue, DateTimeOffset.MaxValue).Aggregate(
            new SeriesSummary(name, null, null, 0, 0),
            (sum, hour) => new SeriesSummary(name, sum.First ?? hour.Start, hour.Start, sum.Hours + 1, sum.Kwh + hour.Kwh));

    private SeriesSummary Check(string name, string[] alsoKnown)
    {
        CheckUnused(siteStore.Site, name);
        if (!Shown.Contains(name) && !alsoKnown.Contains(name))
            throw Unknown(name, Shown);

        // Counts that wait for the clock would be booked later, and would bring the old name back.
        if (siteStore.Ledger.Snapshot().State.Slices.Any(span => span.Series == name))
            throw new FailureException($"Some counts of {name} wait for the clock to be set. Try again when the clock is trusted.");
        return siteStore.ReadHours(known => Summarise(known, name));
    }

    private bool HasTotal(string name) =>
        siteStore.Ledger.Snapshot().State.Accounts.Any(counters => counters.Node == name && counters.LastCount is not null);
}

/// <summary>A series with the starts of its first and last hours. It has none if all its hours were blanked.</summary>
internal sealed record SeriesSummary(string Name, DateTimeOffset? First, DateTimeOffset? Last, int Hours, double Kwh);

/// <summary>What a rename or a removal did, or would do.</summary>
/// <param name="Series">The series as it was.</param>
/// <param name="NewName">Where its hours are now.</param>
/// <param name="SharedHours">The hours that the series of the new name had too.</param>
/// <param name="HasTotal">A meter has counted under the old name, and its lifetime total stays there.</param>
internal sealed record SeriesChange(SeriesSummary Series, string NewName, int SharedHours, bool HasTotal);
