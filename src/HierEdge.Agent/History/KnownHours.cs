using HierEdge.Agent.Hours;
using HierEdge.Agent.Storage;

namespace HierEdge.Agent.History;

/// <summary>The store's hours together with those still in the ledger, so that a full disk or an unset clock hides none.</summary>
internal sealed class KnownHours(Store store, IEnumerable<Booking> unbooked, IReadOnlyDictionary<string, string> formerNames)
{
    private readonly ILookup<string, Booking> waiting = unbooked.ToLookup(booking => booking.Series);

    public IEnumerable<string> Series => store.Series
        .Select(stored => formerNames.Keys.FirstOrDefault(series => StoredAs(series) == stored) ?? stored)
        .Union(waiting.Select(series => series.Key));

    public List<StoredHour> Read(string series, DateTimeOffset from, DateTimeOffset to) => [.. Stream(series, from, to)];

    /// <summary>The same without holding them all. It must be used up while the store is held.</summary>
    public IEnumerable<StoredHour> Stream(string series, DateTimeOffset from, DateTimeOffset to) =>
        HoursWaiting(series).Where(hour => hour >= from && hour < to).Min() is { } firstWaiting
            ? store.Read(StoredAs(series), from, firstWaiting).Concat(Merge(series, firstWaiting, to))
            : store.Read(StoredAs(series), from, to);

    public DateTimeOffset? First(string series) => HoursWaiting(series).Append(store.Extent(StoredAs(series))?.First).Min();

    public DateTimeOffset? LastBefore(string series, DateTimeOffset before) =>
        HoursWaiting(series).Where(hour => hour < before).Append(store.LastBefore(StoredAs(series), before)).Max();

    private IEnumerable<StoredHour> Merge(string series, DateTimeOffset from, DateTimeOffset to)
    {
        var hours = store.Read(StoredAs(series), from, to).ToDictionary(hour => hour.Start);
        foreach (var booking in waiting[series].Where(booking => booking.Hour >= from && booking.Hour < to))
        {
            var hour = hours.GetValueOrDefault(booking.Hour, new StoredHour(booking.Hour, 0, 0, Origin.Measured));
            if (hour.Origin == Origin.Imported)
                continue;
            hours[booking.Hour] = new StoredHour(
                booking.Hour,
                hour.Kwh + booking.Kwh,
                Math.Min(1, hour.Coverage + booking.ObservedSeconds / HourGrid.Hour.TotalSeconds),
                booking.IsEstimated ? Origin.Estimated : hour.Origin,
                hour.IsSuspect || booking.IsSuspect);
        }
        return hours.Values.OrderBy(hour => hour.Start);
    }

    private string StoredAs(string series) =>
        formerNames.TryGetValue(series, out var old) && !store.Series.Contains(series) ? old : series;

    private IEnumerable<DateTimeOffset?> HoursWaiting(string series) =>
        waiting[series].Select(booking => (DateTimeOffset?)booking.Hour);
}
