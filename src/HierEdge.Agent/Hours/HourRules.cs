namespace HierEdge.Agent.Hours;

/// <summary>What an hour holds when a booking, an import or another series meets what is there already.</summary>
internal static class HourRules
{
    /// <summary>An hour that the agent observed for at least this share is preferred to an imported value.</summary>
    private const double MinCoverageOverImport = 0.9;

    /// <summary>The bookings of one hour may add up to slightly more than an hour before they count as overlapping.</summary>
    private const double MaxCoverage = 1.1;

    /// <summary>Books into an hour for which nothing has been counted behind an import.</summary>
    public static StoredHour Book(StoredHour? stored, Booking booking) => Book(stored, behindImport: null, booking).Hour;

    /// <summary>
    /// An imported value already includes the booking's energy, so the two are never added. The bookings add up behind the import,
    /// and replace it once they cover the hour. A corrected hour takes no booking.
    /// </summary>
    public static (StoredHour Hour, StoredHour? BehindImport) Book(StoredHour? stored, StoredHour? behindImport, Booking booking)
    {
        var coverage = Math.Clamp(booking.ObservedSeconds / TimeSpan.SecondsPerHour, 0, 1);
        var origin = booking.IsSimulated ? Origin.Simulated : booking.IsEstimated ? Origin.Estimated : Origin.Measured;
        var booked = new StoredHour(booking.Hour, booking.Kwh, coverage, origin, booking.IsSuspect);
        if (stored is not { } hour)
            return (booked, null);
        if (hour.IsCorrected)
            return (hour, null);

        // Simulated energy is never mixed with real energy. The real part of an hour is kept, whichever came first.
        if (booking.IsSimulated != (hour.Origin == Origin.Simulated))
            return booking.IsSimulated ? (hour, behindImport) : (booked, null);
        if (!hour.Origin.IsImported())
            return (Add(hour, booked), null);

        var counted = behindImport is { } earlier ? Add(earlier, booked) : booked;
        return counted is { Origin: Origin.Measured, IsSuspect: false, Coverage: >= MinCoverageOverImport }
            ? (counted, null)
            : (hour, counted);
    }

    /// <summary>Whether an import leaves a stored hour as it is, unless told to replace it.</summary>
    public static bool IsKeptOnImport(StoredHour hour) =>
        hour.IsCorrected || hour is { IsCounted: true, Coverage: >= MinCoverageOverImport };

    /// <summary>One hour of a series that takes over another series' hours. In doubt, it keeps its own value.</summary>
    /// <param name="own">The hour of the series that stays.</param>
    /// <param name="other">The hour of the series that is taken over.</param>
    /// <param name="addsParts">False if both series may hold the same energy, as when a branch has sent the hour twice.</param>
    public static StoredHour Merge(StoredHour own, StoredHour other, bool addsParts) => (own, other) switch
    {
        ({ IsCorrected: true }, _) => own,
        (_, { IsCorrected: true }) => other,
        (_, { Origin: Origin.Simulated }) => own,
        ({ Origin: Origin.Simulated }, _) => other,
        ({ IsCounted: true }, { IsCounted: true }) => addsParts && !Overlap(own, other) ? Add(own, other) : own,
        ({ IsCounted: true }, _) => IsKeptOnImport(own) ? own : other,
        _ => IsKeptOnImport(other) ? other : own,
    };

    /// <summary>Whether two counted records of one hour were observed for more than an hour together.</summary>
    public static bool Overlap(StoredHour one, StoredHour other) =>
        one.IsCounted && other.IsCounted && one.Coverage + other.Coverage > MaxCoverage;

    private static StoredHour Add(StoredHour hour, StoredHour part)
    {
        // If more than an hour was observed, the clock was set back, and two stretches of time share this hour.
        var overlaps = hour.Coverage + part.Coverage > MaxCoverage;
        return hour with
        {
            Kwh = hour.Kwh + part.Kwh,
            Coverage = Math.Min(1, hour.Coverage + part.Coverage),
            Origin = part.Origin == Origin.Estimated || (overlaps && hour.IsCounted) ? Origin.Estimated : hour.Origin,
            IsSuspect = hour.IsSuspect || part.IsSuspect || overlaps,
        };
    }
}
