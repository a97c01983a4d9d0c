using HierEdge.Agent.Tables.Cells;

namespace HierEdge.Agent.Tables.Layouts;

/// <summary>Finds out, at a file's first midnight, whether it writes 24:00 as 00:00 under the date of the day that is ending.</summary>
internal sealed class MidnightEvidence
{
    private const long Hour = TimeSpan.TicksPerHour;

    // Irregular rows may never fall on midnight, so the search stops after about a day of one-minute rows from thirty meters.
    private const int MaxRows = 50_000;

    private Stamp? before, latest;
    private int rows;
    private bool? closesDay;

    public bool IsSettled => closesDay is not null || rows > MaxRows;

    public bool ClosesDay => closesDay ?? Decide(after: null) ?? false;

    public void Add(in Stamp stamp)
    {
        rows++;
        if (stamp == latest)
            return;
        closesDay ??= Decide(stamp);
        before = latest;
        latest = stamp;
    }

    /// <summary>
    /// Judges the latest row if it is at 00:00. The rows may be oldest or newest first. If the same date goes on after 00:00, the file
    /// only repeats that day.
    /// </summary>
    private bool? Decide(Stamp? after) => latest is { TimeTicks: 0 } midnight
        ? Closes(midnight, before, after) || Closes(midnight, after, before)
        : null;

    private static bool Closes(Stamp midnight, Stamp? earlier, Stamp? later) =>
        earlier is { TimeTicks: >= 23 * Hour } evening && IsSameDay(evening, midnight)
        && (later is not { } morning || (morning.TimeTicks is > 0 and <= Hour && !IsSameDay(morning, midnight)));

    private static bool IsSameDay(Stamp one, Stamp other) => (one.Year, one.Month, one.Day) == (other.Year, other.Month, other.Day);
}
