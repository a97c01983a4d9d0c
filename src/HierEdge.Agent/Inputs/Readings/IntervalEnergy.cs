using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;

namespace HierEdge.Agent.Inputs.Readings;

/// <summary>
/// Each message holds the energy since the one before. The mark's value is the usual interval in seconds, so that the first
/// message after a restart is spread like the others.
/// </summary>
internal sealed class IntervalEnergy(Meter meter, ReadingInput input, IReadingFeed feed) : IReadings
{
    private static readonly TimeSpan Jitter = TimeSpan.FromSeconds(5);

    private readonly string name = input.MarkName;
    private readonly ReportingInterval reporting = new();
    private readonly PlausiblePowerLimit powerLimit = new(meter);
    private readonly RecentValues<ulong> messageIds = new(32);
    private Interval? held;
    private TimeSpan? last;
    private bool isInterrupted = true;
    private double fraction;

    public bool NeedsMessageIds => true;

    private ReadingMark? Mark => feed.Mark is { } mark && mark.Input == name ? mark : null;

    private TimeSpan? Usual => reporting.Usual ?? (Mark is { Value: > 0 } mark ? TimeSpan.FromSeconds(mark.Value) : null);

    public string? Objection(double value) =>
        meter.Objection(value, meter.MaxReadableKw() * ReportingInterval.Max.TotalHours / input.UnitScale);

    public void Interrupt() => isInterrupted = true;

    public void Take(double value, TimeSpan at, ulong? messageId)
    {
        if (messageId is { } id)
        {
            if (messageIds.Items.Contains(id))
                return;
            messageIds.Add(id);
        }

        var gap = at - (last ?? Mark?.At);
        var interval = new Interval(value * input.UnitScale, at, Covered(gap));
        if (!isInterrupted && gap is { } regular && regular <= ReportingInterval.Max)
            reporting.Add(regular);
        last = at;
        isInterrupted = false;

        var isBorneOut = held is not null && PlausiblePowerLimit.BearsOut(held.Kwh, interval.Kwh);
        if (held is not null && isBorneOut)
            Count(held);
        else if (held is not null)
            feed.Rejected();
        held = isBorneOut || interval.Kw <= powerLimit.Kw ? null : interval;
        if (held is null)
            Count(interval);
    }

    private void Count(Interval interval)
    {
        var exact = interval.Kwh * Meter.MilliwattHoursPerKwh + fraction;
        var counts = (long)Math.Round(exact);
        fraction = exact - counts;
        powerLimit.Learn(interval.Kw);
        feed.Advance(new ReadingMark(name, Usual?.TotalSeconds ?? 0, interval.End), counts, interval.End - interval.Length);
    }

    // After a missed message, this one covers only its own interval.
    private TimeSpan Covered(TimeSpan? sinceLast) => (sinceLast, Usual) switch
    {
        ({ } gap, { } usual) => gap >= TimeSpan.Zero && gap <= usual * 1.5 + Jitter ? gap : usual,
        ({ } gap, null) when !isInterrupted && gap <= ReportingInterval.Max => gap,
        _ => TimeSpan.Zero,
    };

    private sealed record Interval(double Kwh, TimeSpan End, TimeSpan Length)
    {
        /// <summary>A low estimate of the power, because messages can come late and bunched.</summary>
        public double Kw => Math.Abs(Kwh) / (Length > TimeSpan.Zero ? Length + RegisterLimits.Lag : ReportingInterval.Max).TotalHours;
    }
}
