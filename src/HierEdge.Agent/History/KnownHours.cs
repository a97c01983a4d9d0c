using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Storage;

namespace HierEdge.Agent.History;

/// <summary>The store's hours together with those still in the ledger, so that a full disk or an unset clock hides none.</summary>
internal sealed class KnownHours(Site site, Store store, IEnumerable<Booking> unbooked, IReadOnlyDictionary<string, string> formerNames)
{
    private readonly ILookup<string, Booking> waiting = unbooked.ToLookup(booking => booking.Series);

    public IEnumerable<string> Series => store.Series
        .Select(stored => formerNames.Keys.FirstOrDefault(series => StoredAs(series) == stored) ?? stored)
        .Union(waiting.Select(series => series.Key));

    /// <summary>From the first hour of any series to the end of the last. Null if there are none.</summary>
    public HourPeriod? Extent =>
        store.Series.SelectMany(series => store.Extent(series) is { } extent ? [extent.First, extent.Last] : Array.Empty<DateTimeOffset>())
            .Concat(waiting.SelectMany(series => series.Select(booking => booking.Hour))).ToList() is [_, ..] hours
            ? new HourPeriod(hours.Min(), hours.Max().AddHours(1))
            : null;

    public List<StoredHour> Read(string series, DateTimeOffset from, DateTimeOffset to) => [.. Stream(series, from, to)];

    /// <summary>Reads the hours one at a time, without blank ones. The caller must finish the sequence while it has the store.</summary>
    public IEnumerable<StoredHour> Stream(string series, DateTimeOffset from, DateTimeOffset to) =>
        StreamAll(series, from, to).Where(hour => !hour.IsBlank && site.Counts(series, hour));

    public DateTimeOffset? First(string series) => HoursWaiting(series).Append(store.Extent(StoredAs(series))?.First).Min();

    public DateTimeOffset? LastBefore(string series, DateTimeOffset before) =>
        HoursWaiting(series).Where(hour => hour < before).Append(store.LastBefore(StoredAs(series), before)).Max();

    private IEnumerable<StoredHour> StreamAll(string series, DateTimeOffset from, DateTimeOffset to) =>
        HoursWaiting(series).Where(hour => hour >= from && hour < to).Min() is { } firstWaiting
            ? store.Read(StoredAs(series), from, firstWaiting).Concat(Merge(series, firstWaiting, to))
            : store.Read(StoredAs(series), from, to);

    private IEnumerable<StoredHour> Merge(string series, DateTimeOffset from, DateTimeOffset to)
    {
        var hours = store.Read(StoredAs(series), from, to).ToDictionary(hour => hour.Start);
        var behindImports = store.ReadBehindImports(StoredAs(series), from, to).ToDictionary(hour => hour.Start, hour => (StoredHour?)hour);
        foreach (var booking in waiting[series].Where(booking => booking.Hour >= from && booking.Hour < to))
        {
            (hours[booking.Hour], behindImports[booking.Hour]) = HourRules.Book(
                hours.TryGetValue(booking.Hour, out var stored) ? stored : null, behindImports.GetValueOrDefault(booking.Hour), booking);
        }
        return hours.Values.OrderBy(hour => hour.Start);
    }

    private string StoredAs(string series) =>
        formerNames.TryGetValue(series, out var old) && !store.Series.Contains(series) ? old : series;

    private IEnumerable<DateTimeOffset?> HoursWaiting(string series) =>
        waiting[series].Select(booking => (DateTimeOffset?)booking.Hour);
}
