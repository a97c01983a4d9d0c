namespace HierEdge.Agent.Hours;

/// <summary>What an hour holds when a booking or an import meets what is there already.</summary>
internal static class HourRules
{
    private const double WellObserved = 0.9;
    private const double MostCoverage = 1.1;

    public static StoredHour Book(StoredHour? stored, Booking booking)
    {
        var coverage = Math.Clamp(booking.ObservedSeconds / TimeSpan.SecondsPerHour, 0, 1);
        var origin = booking.IsEstimated ? Origin.Estimated : Origin.Measured;
        var booked = new StoredHour(booking.Hour, booking.Kwh, coverage, origin, booking.IsSuspect);
        if (stored is not { } hour)
            return booked;

        // An imported value stands for the whole hour, this booking's energy included. So the two never add: one of them wins.
        if (hour.Origin == Origin.Imported)
            return booked is { Origin: Origin.Measured, IsSuspect: false, Coverage: >= WellObserved } ? booked : hour;

        // More than an hour was observed in this one, so the clock was set back and two stretches of time share it.
        var overlaps = hour.Coverage + coverage > MostCoverage;
        return hour with
        {
            Kwh = hour.Kwh + booking.Kwh,
            Coverage = Math.Min(1, hour.Coverage + coverage),
            Origin = booking.IsEstimated || overlaps ? Origin.Estimated : hour.Origin,
            IsSuspect = hour.IsSuspect || booking.IsSuspect || overlaps,
        };
    }

    public static bool OutranksImport(StoredHour hour) => hour is { Origin: not Origin.Imported, Coverage: >= WellObserved };
}
