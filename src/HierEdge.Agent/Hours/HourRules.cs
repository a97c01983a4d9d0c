namespace HierEdge.Agent.Hours;

/// <summary>What an hour holds when a booking or an import meets what is there already.</summary>
internal static class HourRules
{
    /// <summary>An hour that the agent observed for at least this share is preferred to an imported value.</summary>
    private const double MinCoverageOverImport = 0.9;

    /// <summary>The bookings of one hour may add up to slightly more than an hour before they count as overlapping.</summary>
    private const double MaxCoverage = 1.1;

    public static StoredHour Book(StoredHour? stored, Booking booking)
    {
        var coverage = Math.Clamp(booking.ObservedSeconds / TimeSpan.SecondsPerHour, 0, 1);
        var origin = booking.IsSimulated ? Origin.Simulated : booking.IsEstimated ? Origin.Estimated : Origin.Measured;
        var booked = new StoredHour(booking.Hour, booking.Kwh, coverage, origin, booking.IsSuspect);
        if (stored is not { } hour)
            return booked;

        // Simulated energy is never mixed with real energy. The real part of an hour is kept, whichever came first.
        if (booking.IsSimulated != (hour.Origin == Origin.Simulated))
            return booking.IsSimulated ? hour : booked;

        // An imported value already includes this booking's energy, so the two are never added. Only one of them is kept.
        if (hour.Origin == Origin.Imported)
            return booked is { Origin: Origin.Measured, IsSuspect: false, Coverage: >= MinCoverageOverImport } ? booked : hour;

        // If more than an hour was observed, the clock was set back, and two stretches of time share this hour.
        var overlaps = hour.Coverage + coverage > MaxCoverage;
        return hour with
        {
            Kwh = hour.Kwh + booking.Kwh,
            Coverage = Math.Min(1, hour.Coverage + coverage),
            Origin = !booking.IsSimulated && (booking.IsEstimated || overlaps) ? Origin.Estimated : hour.Origin,
            IsSuspect = hour.IsSuspect || booking.IsSuspect || overlaps,
        };
    }

    /// <summary>Whether an import leaves a stored hour as it is, unless told to replace it.</summary>
    public static bool IsKeptOnImport(StoredHour hour) =>
        hour is { Origin: Origin.Measured or Origin.Estimated, Coverage: >= MinCoverageOverImport };
}
