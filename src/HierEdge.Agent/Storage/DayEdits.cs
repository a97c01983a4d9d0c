using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Storage.Database;
using HierEdge.Agent.Storage.Format;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Storage;

/// <summary>Collects the days that one transaction changes.</summary>
internal sealed class DayEdits(DayDatabase database, Manifest next, ILog log)
{
    /// <summary>A series with this prefix holds what was counted in the imported hours of the series whose id follows.</summary>
    public const string BehindImportPrefix = "#counted/";

    private readonly SortedDictionary<long, DayBlock> days = [];

    /// <summary>The manifest to commit, which names any new series.</summary>
    public Manifest Next { get; private set; } = next;

    public int Count => days.Count;

    public static string BehindImportsOf(int seriesId) => $"{BehindImportPrefix}{seriesId}";

    public IEnumerable<DayBlock> Sealed() => days.Values.Select(day => day.Seal(Next.Revision));

    public void Put(IReadOnlyList<SeriesHour> wholeHours)
    {
        Next = Next.WithSeries(wholeHours.Select(whole => whole.Series));
        foreach (var (series, hour) in wholeHours)
            DayOf(series, hour.Start).Put(hour);
    }

    public void Book(Booking booking)
    {
        Next = Next with { BookedThrough = Math.Max(Next.BookedThrough, booking.Number) };
        if (!double.IsFinite(booking.Kwh) || double.IsNaN(booking.ObservedSeconds))
        {
            // Refusing the commit would keep the counts of every other meter from the disk for ever.
            log.Warning($"The energy of {booking.Series} in the hour from {booking.Hour:u} is not a number, so it is not stored.");
            return;
        }

        var day = DayOf(booking.Series, booking.Hour);
        var stored = day.Find(booking.Hour);
        if (stored is { IsCorrected: true } && booking.Kwh != 0)
        {
            log.Warning($"{booking.Series}: {booking.Kwh:0.###} kWh came late for the hour from {booking.Hour:u}. That hour was corrected, "
                + "so it keeps its value, and the energy is only in the lifetime total.");
        }
        var dayBehind = stored?.Origin.IsImported() == true ? DayOf(BehindImportsOf(day.SeriesId), booking.Hour) : null;
        var (hour, behindImport) = HourRules.Book(stored, dayBehind?.Find(booking.Hour), booking);
        day.Put(hour);
        if (behindImport is { } counted)
            dayBehind?.Put(counted);
        else
            dayBehind?.Remove(booking.Hour);
    }

    /// <summary>Keeps the partly counted hours that a table replaces, because their other parts may still be booked.</summary>
    public void KeepBehind(HourlyTable import)
    {
        foreach (var (column, series) in import.Columns.Index())
        {
            if (!Next.SeriesIds.TryGetValue(series, out var id))
                continue;
            foreach (var hour in HoursOf(id, import.Start, import.End).Where(hour => hour.IsCounted && !HourRules.IsKeptOnImport(hour)))
            {
                var row = hour.Start.UtcTicks / TimeSpan.TicksPerHour - import.Start.UtcTicks / TimeSpan.TicksPerHour;
                if (row >= 0 && row < import.Hours && double.IsFinite(import[column][(int)row]))
                    DayOf(BehindImportsOf(id), hour.Start).Put(hour);
            }
        }
    }

    /// <summary>Gives a series the hours of another, by <see cref="HourRules.Merge"/>.</summary>
    public void Merge(int fromId, string into, bool addsParts)
    {
        foreach (var hour in HoursOf(fromId, DateTimeOffset.MinValue, DateTimeOffset.MaxValue))
        {
            var day = DayOf(into, hour.Start);
            day.Put(day.Find(hour.Start) is { } own ? HourRules.Merge(own, hour, addsParts) : hour);
        }
    }

    private IEnumerable<StoredHour> HoursOf(int id, DateTimeOffset firstDay, DateTimeOffset lastDay) =>
        DayDatabase.Between(DayBlock.KeyOf(id, firstDay), DayBlock.KeyOf(id, lastDay), database.Earliest).SelectMany(day => day.Hours);

    private DayBlock DayOf(string series, DateTimeOffset hour)
    {
        Next = Next.WithSeries(series);
        var key = DayBlock.KeyOf(Next.SeriesIds[series], hour);
        if (!days.TryGetValue(key, out var day))
            days[key] = day = database.Find(key) ?? new DayBlock(key);
        return day;
    }
}
