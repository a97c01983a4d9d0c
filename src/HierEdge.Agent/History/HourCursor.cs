using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.History;

/// <summary>
/// How far the closed hours have been delivered. Each commit stores the position, and moves it back to any hour that has changed.
/// One sender moves it forward. Safe for any thread.
/// </summary>
internal sealed class HourCursor(HourGrid grid, DateTimeOffset position)
{
    private const int MaxCorrectedPeriods = 64;

    private readonly Lock gate = new();
    private readonly List<HourPeriod> corrected = [];
    private DateTimeOffset position = position;

    // The earliest hour that has changed since the sender began its batch. The batch may be out of date from that hour on.
    private DateTimeOffset changedFrom;

    // The earliest hour that the sender has passed although the broker refused one of its nodes.
    private DateTimeOffset heldFrom = DateTimeOffset.MaxValue;

    /// <summary>Wakes the sender when there may be hours to send.</summary>
    public Wakeup Changed { get; } = new();

    /// <summary>Every hour before this one has been delivered.</summary>
    public DateTimeOffset Position
    {
        get
        {
            lock (gate)
                return Earlier(position, heldFrom);
        }
    }

    /// <summary>The corrected hours that must be delivered again, whatever the position.</summary>
    public HourPeriod[] Corrected
    {
        get
        {
            lock (gate)
                return [.. corrected];
        }
    }

    /// <summary>Asks for some hours to be delivered again, without the months that may lie between them and the position.</summary>
    public void Republish(HourPeriod period)
    {
        lock (gate)
        {
            if (corrected.Count < MaxCorrectedPeriods)
                corrected.Add(period);
            else
                Rewind(period.From);
        }
        Changed.Wake();
    }

    /// <summary>Shortens or ends one of the <see cref="Corrected"/> periods.</summary>
    public void Republished(HourPeriod period, DateTimeOffset until)
    {
        lock (gate)
        {
            if (corrected.Remove(period) && until < period.To)
                corrected.Add(period with { From = until });
        }
    }

    /// <summary>Says that the store holds new or changed hours from this one on.</summary>
    public void Rewind(DateTimeOffset earliest)
    {
        var hour = grid.StartOf(earliest);
        lock (gate)
        {
            position = Earlier(position, hour);
            changedFrom = Earlier(changedFrom, hour);
        }
        Changed.Wake();
    }

    /// <summary>Keeps the <see cref="Position"/> at or before an hour, while the sender goes on with later ones.</summary>
    public void Hold(DateTimeOffset hour)
    {
        lock (gate)
            heldFrom = Earlier(heldFrom, hour);
    }

    /// <summary>Takes the sender back to the earliest held hour. Call it between batches.</summary>
    public void ReturnToHeld()
    {
        lock (gate)
            (position, heldFrom) = (Earlier(position, heldFrom), DateTimeOffset.MaxValue);
    }

    /// <summary>Returns the hour that the next batch starts at. Call it before the batch is read from the store.</summary>
    public DateTimeOffset BeginBatch()
    {
        lock (gate)
        {
            changedFrom = DateTimeOffset.MaxValue;
            return position;
        }
    }

    /// <summary>Moves past the delivered hours, but not past one that has changed since <see cref="BeginBatch"/>.</summary>
    public void EndBatch(DateTimeOffset deliveredUntil)
    {
        lock (gate)
            position = Earlier(deliveredUntil, changedFrom);
    }

    private static DateTimeOffset Earlier(DateTimeOffset one, DateTimeOffset other) => one < other ? one : other;
}
