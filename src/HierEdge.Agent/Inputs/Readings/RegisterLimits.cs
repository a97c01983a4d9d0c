using HierEdge.Agent.Configuration;

namespace HierEdge.Agent.Inputs.Readings;

/// <summary>What a register can do in a given time. Amounts are in the register's own unit.</summary>
internal sealed class RegisterLimits(Meter meter, ReadingInput input)
{
    /// <summary>A register may move in coarse steps, this long after the energy was used.</summary>
    public static readonly TimeSpan Lag = TimeSpan.FromMinutes(15);

    /// <summary>How many times larger a load may have been during an outage than it was seen to be.</summary>
    private const double LoadSwing = 8;

    /// <summary>Decimal dials, and 16- and 32-bit counters with their usual decimal places.</summary>
    private static readonly double[] CommonEnds =
        [6553.6, 1e4, 65536, 1e5, 1e6, 4294967.296, 1e7, 42949672.96, 1e8, 429496729.6, 1e9, 2147483648, 4294967296];

    private readonly PlausiblePowerLimit powerLimit = new(meter);

    /// <summary>Both ends are rounded, never the difference, so rounding cannot add up.</summary>
    public long Counts(double from, double to) => MilliwattHours(to) - MilliwattHours(from);

    /// <summary>The last digits of a 32-bit float.</summary>
    public static bool IsJitter(double from, double to) => Math.Abs(to - from) <= 2.5e-7 * Math.Abs(from);

    public void Learn(double amount, TimeSpan span) => powerLimit.Learn(Kwh(amount) / (span + Lag).TotalHours);

    /// <summary>Believable once a second reading bears it out.</summary>
    public bool IsPossible(double amount, TimeSpan span) =>
        Kwh(amount) <= powerLimit.Kw * (span + Lag).TotalHours || (meter.MaxKw is null && Math.Abs(amount) <= 1);

    /// <summary>Believable as it stands.</summary>
    public bool IsPlain(double amount, TimeSpan span) =>
        IsPossible(amount, meter.MaxKw is null ? TimeSpan.Zero : span) || IsUsual(amount, span);

    /// <summary>In keeping with what this meter has been seen to do.</summary>
    public bool IsUsual(double amount, TimeSpan span) => Kwh(amount) <= 2 * powerLimit.FastestKw * (span + Lag).TotalHours;

    /// <summary>Whether a fall is to a value that the register can have reached from zero.</summary>
    public bool IsReset(double from, double to, TimeSpan span) => Math.Abs(to) <= Math.Abs(from) / 10
        ? IsPossible(to, span)
        : Math.Abs(to) <= Math.Abs(from) / 2 && (IsUsual(to, span) || (span > Lag && IsPossible(to, span - Lag)));

    /// <summary>Where the register went round, if a fall is best explained so. The pace is what it showed afterwards.</summary>
    public double? WrapEnd(double from, double to, TimeSpan span, double paceKw = 0)
    {
        var end = input.WrapsAt ?? Array.Find(CommonEnds, common => common > from);
        var amount = end - from + to;
        if (to >= from || to < 0 || end < from || !IsPossible(amount, span))
            return null;

        // The further from the end the register stood, the better the rise has to fit the meter.
        var fitsOutage = span > Lag && Kwh(amount) <= LoadSwing * Math.Max(paceKw, powerLimit.FastestKw) * span.TotalHours;
        var nearEnd = fitsOutage ? end / 10 : IsUsual(amount, span) ? end / 100 : end / 1000;
        var isWrap = input.WrapsAt is null
            ? to <= end / 10 && end - from <= nearEnd
            : amount <= end / 10 || (amount <= end * 0.9 && (span > Lag || IsUsual(amount, span)));
        return isWrap ? end : null;
    }

    public double Kwh(double amount) => Math.Abs(amount) * input.UnitScale;

    private long MilliwattHours(double value) => (long)Math.Round(value * input.UnitScale * Meter.MilliwattHoursPerKwh);
}
