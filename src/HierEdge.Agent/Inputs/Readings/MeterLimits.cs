using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;

namespace HierEdge.Agent.Inputs.Readings;

/// <summary>
/// What a meter can do, judged by its <c>max_kw</c> and by its own past. Amounts are in the reading's own unit, and rates are amounts
/// for each hour.
/// </summary>
internal readonly record struct MeterLimits(Meter Meter, ReadingInput Input, MeterPace Pace = default)
{
    /// <summary>Two amounts are alike if neither is this many times the other.</summary>
    public const double AlikeRatio = 4;

    public const int StepsToKnowMeter = 20;

    /// <summary>Without <c>max_kw</c>, any meter may start a load of this size.</summary>
    private const double AnyLoadKw = 25;

    private const double MaxHoursAboveLimit = 2.5;

    /// <summary>A register may move in steps of this size.</summary>
    private const double CoarseStepKwh = 1;

    /// <summary>A load above this, and far above the meter's peak, is taken for a change of unit however long it lasts.</summary>
    private const double AbsurdKw = 1000, AbsurdTimesPeak = 300;

    /// <summary>A meter forgets a peak, so that one false reading does not widen its limits for ever.</summary>
    private static readonly TimeSpan PeakHalfLife = TimeSpan.FromDays(30);

    /// <summary>A reading can arrive this long after it was taken.</summary>
    private static readonly TimeSpan Delay = TimeSpan.FromMinutes(2);

    /// <summary>A register may move this long after the energy was used.</summary>
    private static readonly TimeSpan RegisterLag = TimeSpan.FromMinutes(15);

    /// <summary>A load that the meter has never shown is not assumed to have run for longer than this.</summary>
    private static readonly TimeSpan MaxUnseenLoadTime = TimeSpan.FromHours(4);

    /// <summary>The kWh of one unit, or the kW for power.</summary>
    public double KwhPerUnit => Input.NeedsPulseConstant && Meter.PulsesPerKwh is { } constant
        ? 1 / constant
        : Input.UnitScale * Math.Abs(Meter.Scale);

    /// <summary>A reversed clamp turns the sign of a single input. Of a pair of inputs, it swaps import and export.</summary>
    public int Sign => Meter.Scale < 0 && Meter.ExportInput is null ? -1 : 1;

    public bool IsNew => Pace.Steps == 0;

    /// <summary>The first steps of a meter say little about its largest step.</summary>
    public bool IsKnown => Pace.Steps >= StepsToKnowMeter;

    /// <summary>How many times more than it has shown a meter may use before that is unusual.</summary>
    public double Slack => IsKnown ? 1.5 : AlikeRatio;

    /// <summary>Nothing above this rate is believed.</summary>
    public double MaxReadableRate => (10 * Meter.MaxKw ?? 100_000) / KwhPerUnit;

    public static bool AreAlike(double one, double other) => one / other is >= 1 / AlikeRatio and <= AlikeRatio;

    /// <summary>Both ends are rounded, never the difference, so rounding cannot add up.</summary>
    public long Counts(double from, double to) => MilliwattHours(to) - MilliwattHours(from);

    public double AmountOf(long counts) => counts / Meter.MilliwattHoursPerKwh / KwhPerUnit;

    public double Kwh(double amount) => Math.Abs(amount) * KwhPerUnit;

    /// <summary>Whether one reading may add this much with no other to bear it out.</summary>
    public bool IsPlain(double amount, TimeSpan span)
    {
        amount = Math.Abs(amount);
        if (IsNew)
            return IsPossible(amount, span);
        return amount <= 1.5 * Pace.LargestStep || (amount <= Slack * Pace.LargestStep + 1e-9 && IsPossible(amount, span + RegisterLag));
    }

    /// <summary>Whether the meter has been seen to use energy at about this rate.</summary>
    public bool IsUsual(double amount, TimeSpan span) =>
        !IsNew && (IsPlain(amount, span) || (Math.Abs(amount) <= 2 * Pace.PeakPerHour * span.TotalHours && IsPossible(amount, span)));

    /// <summary>Whether a load that the meter has not shown yet can explain the amount.</summary>
    public bool IsPossible(double amount, TimeSpan span)
    {
        var kwh = Kwh(amount);
        if (Meter.MaxKw is { } maxKw)
        {
            // A load may pass max_kw for a short while, but not for hours.
            var hours = (span + (IsNew ? RegisterLag : Delay)).TotalHours;
            return kwh <= maxKw * (hours + Math.Min(hours, MaxHoursAboveLimit)) || Math.Abs(amount) <= 1.5 * Pace.LargestStep;
        }
        return kwh <= Math.Max(CoarseStepKwh, AnyLoadKw * Math.Min(span.TotalHours, MaxUnseenLoadTime.TotalHours)) + 1e-9
            || Math.Abs(amount) <= Math.Max(AlikeRatio * Pace.LargestStep, 10 * Pace.PeakPerHour * span.TotalHours) + 1e-9;
    }

    /// <summary>Whether one power or interval may show this rate with no other to bear it out.</summary>
    public bool IsPlainRate(double rate) => Math.Abs(rate) <= 1.5 * Pace.PeakPerHour
        || Kwh(rate) <= (2 * Meter.MaxKw ?? Math.Max(AnyLoadKw, AlikeRatio * Kwh(Pace.PeakPerHour)));

    public bool IsAbsurdRate(double rate) => Math.Abs(rate) > MaxReadableRate
        || (Meter.MaxKw is null && !IsNew && Kwh(rate) > AbsurdKw && Math.Abs(rate) > AbsurdTimesPeak * Pace.PeakPerHour);

    /// <summary>Gives the pace after one more counted reading.</summary>
    /// <param name="step">What the reading added in one usual interval.</param>
    /// <param name="rate">The rate that it showed.</param>
    /// <param name="span">The time since the reading before.</param>
    public MeterPace Learn(double step, double rate, TimeSpan span)
    {
        var kept = Math.Pow(0.5, Math.Min(span / PeakHalfLife, 1));

        // The first step of a coarse register can come at any moment, so its rate says little.
        var peak = Pace.Steps == 1 ? 0 : Pace.PeakPerHour * kept;
        step = Math.Abs(step);
        return new MeterPace(
            Pace.Steps + 1, Math.Max(Pace.LargestStep * kept, step), Math.Max(peak, Math.Abs(rate)), step,
            IsNew ? step : Math.Min(Pace.SmallestStep, step), Pace.Total + step);
    }

    private long MilliwattHours(double value) => (long)Math.Round(value * KwhPerUnit * Meter.MilliwattHoursPerKwh);
}
