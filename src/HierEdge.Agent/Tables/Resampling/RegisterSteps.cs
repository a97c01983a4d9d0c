using HierEdge.Agent.Tables.Meaning;

namespace HierEdge.Agent.Tables.Resampling;

/// <summary>Turns a cumulative register's readings into energy, through resets, stray readings and gaps.</summary>
internal sealed class RegisterSteps(HourSums sums, ValueSeries series, long stepTicks, TimeZoneInfo zone)
{
    /// <summary>Over a longer gap, an even spread would invent too much of the load's shape.</summary>
    private const long MaxSpreadTicks = TimeSpan.TicksPerDay;
    private const long MinGapTicks = 3 * TimeSpan.TicksPerHour / 2;

    /// <summary>A rise of so many typical ones in one step is another meter, or a fault.</summary>
    private const double MaxTypicalRises = 2000;

    private readonly double typicalRise = series.Trend.TypicalRise;
    private readonly double firstValue = series.Trend.First;
    private readonly bool runsBothWays = series.Trend.RunsBothWays;
    private (long Ticks, double Value)? last;

    // A reading that does not follow from the last is held until a later one shows whether it was a reset or a stray.
    private (long Ticks, long UntilTicks, double Value, int Line)? held;

    public Occurrences Resets { get; } = new();

    public Occurrences Outliers { get; } = new();

    public Occurrences SpreadGaps { get; } = new();

    public Occurrences LongGaps { get; } = new();

    public void Add(long ticks, double value, int line)
    {
        if (double.IsNaN(value))
            return;

        // Loggers write zero until the meter first answers.
        if (last is null && value == 0 && firstValue > 100 * typicalRise)
        {
            Outliers.Add(line);
        }
        else if (last is not { } from)
        {
            last = (ticks, value);
        }
        else if (value < from.Value && RestartsDaily(from.Ticks, ticks))
        {
            Book((from.Ticks, 0), ticks, value, line);
        }
        else if (IsPlausibleStep(from, ticks, value))
        {
            if (held is { } stray)
                Outliers.Add(stray.Line);
            held = null;
            Book(from, ticks, runsBothWays ? value : Math.Max(value, from.Value), line);
        }
        else if (held is not { } doubt)
        {
            held = (ticks, ticks, value, line);
        }
        else if (value == doubt.Value)
        {
            held = doubt with { UntilTicks = ticks };
        }
        else
        {
            Restart();
            Add(ticks, value, line);
        }
    }

    public void Finish()
    {
        // Zeros to the end of the file are more likely a meter that stopped answering than one that stopped turning.
        if (held is { Value: 0 } stray)
            Outliers.Add(stray.Line);
        else
            Restart();
    }

    private void Restart()
    {
        if (held is not { } reset)
            return;
        Resets.Add(reset.Line);
        sums.Add(reset.Ticks, reset.UntilTicks, 0);
        (last, held) = ((reset.UntilTicks, reset.Value), null);
    }

    /// <summary>A counter of "energy today" that is read at midnight, just before it restarts, loses nothing.</summary>
    private bool RestartsDaily(long fromTicks, long ticks) =>
        series.Trend.ResetsRepeatedly && held is null && ticks - fromTicks < MinGapTicks
        && TimeZoneInfo.ConvertTime(new DateTimeOffset(fromTicks, TimeSpan.Zero), zone).TimeOfDay == TimeSpan.Zero;

    private bool IsPlausibleStep((long Ticks, double Value) from, long ticks, double value)
    {
        var rise = value - from.Value;
        var most = typicalRise > 0 ? MaxTypicalRises * typicalRise * Math.Max(1, (double)(ticks - from.Ticks) / stepTicks) : double.MaxValue;
        if (rise >= 0)
            return rise <= most;

        // A fall in the last digit is rounding.
        return runsBothWays ? -rise <= most && (value != 0 || -rise < 10 * typicalRise) : -rise <= Math.Min(typicalRise, from.Value / 1000);
    }

    private void Book((long Ticks, double Value) from, long ticks, double value, int line)
    {
        var (kwh, gap) = ((value - from.Value) * series.Unit.Scale, ticks - from.Ticks);
        last = (ticks, value);

        // A log of changes has no rows while the meter is idle, and then rises by little.
        var isKnown = gap <= MaxSpreadTicks || Math.Abs(value - from.Value) <= 2 * typicalRise * TimeSpan.TicksPerHour / stepTicks;
        if (kwh != 0 && gap > MinGapTicks)
            (isKnown ? SpreadGaps : LongGaps).Add(line, kwh);
        if (isKnown)
            sums.Add(from.Ticks, ticks, kwh);
    }
}
