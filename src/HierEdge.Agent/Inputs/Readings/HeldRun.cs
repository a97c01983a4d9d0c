using HierEdge.Agent.Counting;

namespace HierEdge.Agent.Inputs.Readings;

/// <summary>How a register got from its counted level to the first held reading.</summary>
internal enum Movement
{
    /// <summary>The readings so far do not settle it.</summary>
    Unknown,

    /// <summary>Energy was used since the counted reading.</summary>
    Rise,

    /// <summary>Energy was used while the register seemed to stand still.</summary>
    CatchUp,

    /// <summary>The register is back at a level that it had left.</summary>
    Return,

    Wrap,
    Reset,

    /// <summary>The register fell to a value that it had passed shortly before.</summary>
    StepBack,

    /// <summary>Another meter is read, and nothing is known about the jump.</summary>
    NewLevel,
}

/// <summary>A movement, with the former level of a return, or the end of a wrap.</summary>
internal readonly record struct Explanation(Movement Movement)
{
    public FormerLevel Former { get; init; }

    public double End { get; init; }

    /// <summary>Why the held readings will not be counted however long they last, with the remedy.</summary>
    public string? Refusal { get; init; }
}

/// <summary>A register's readings in doubt, which follow on from each other. It says what they mean, once that is clear.</summary>
/// <param name="limits">What the meter can do.</param>
/// <param name="memory">It has a counted level, and at least one held level.</param>
/// <param name="unknownTime">How much longer the time since the counted level may have been.</param>
internal sealed class HeldRun(MeterLimits limits, ReadingMemory memory, TimeSpan unknownTime)
{
    public const int MaxLevels = 8;

    /// <summary>Garbled readings come singly or in twos and threes, and do not rise like a meter.</summary>
    private const int RisesToSettle = 3;

    /// <summary>A first step of up to this size needs less to bear it out.</summary>
    private const double MaxFirstStepKwh = 100;

    private static readonly TimeSpan MaxStandstill = TimeSpan.FromDays(2);
    private static readonly TimeSpan Day = TimeSpan.FromDays(1);
    private static readonly double[] SlipFactors = [10, 100, 1e3, 1e6, 0.1, 0.01, 1e-3, 1e-6];

    private static readonly Explanation TooFast =
        new() { Refusal = "it rises far faster than this meter has before. Check unit and scale. If the load is real, set max_kw." };

    private readonly RegisterRules rules = new(limits, memory);
    private readonly Level mark = memory.Counted.GetValueOrDefault();
    private readonly Level[] held = memory.Held;

    /// <summary>How long before the first held reading the register was at zero, judged by the pace that follows.</summary>
    public TimeSpan TimeSinceReset => First.Value == 0 ? TimeSpan.Zero
        : TimeSpan.FromHours(Math.Min(Math.Abs(First.Value) / RatePerHour, (Span - unknownTime).TotalHours));

    /// <summary>The run has risen too often to be garbled readings.</summary>
    public bool HasRisen => Rises >= RisesToSettle;

    private Level First => held[0];

    private Level Last => held[^1];

    private bool IsNet => limits.Meter.IsNet;

    private double Jump => First.Value - mark.Value;

    private TimeSpan Span => (First.From > mark.Until ? First.From - mark.Until : TimeSpan.Zero) + unknownTime;

    private TimeSpan Interval => memory.UsualInterval ?? TimeSpan.Zero;

    /// <summary>The steps of the run that can be trusted. A single impossible step still needs another like it.</summary>
    private int Rises =>
        held.Length == 2 && !IsPossibleStep(First, Last) && !(IsFirstStep && IsJumpLikeNextStep) ? 0 : held.Length - 1;

    private bool IsFirstStep => limits.IsNew && limits.Kwh(Jump) <= MaxFirstStepKwh;

    private bool IsJumpLikeNextStep => held.Length > 1 && MeterLimits.AreAlike(Jump, held[1].Value - First.Value);

    /// <summary>A long run keeps only its start and its latest levels, so its first step is left out.</summary>
    private double MeanStep => held.Length switch
    {
        1 => 0,
        < MaxLevels => Math.Abs(Last.Value - First.Value) / (held.Length - 1),
        _ => Math.Abs(Last.Value - held[1].Value) / (held.Length - 2),
    };

    /// <summary>Readings can come bunched, so each step is given at least the usual interval.</summary>
    private double RatePerHour => Math.Abs(Last.Value - First.Value)
        / Math.Max(Math.Max((Last.From - First.From).TotalHours, (held.Length - 1) * Interval.TotalHours), 1.0 / 3600);

    private bool IsAbsurd => held.Length > 1 && !limits.IsPossible(MeanStep, Interval)
        && limits.IsAbsurdRate(Math.Min(RatePerHour, MeanStep * TimeSpan.MinutesPerHour));

    /// <summary>The register is near zero, at a value that it can have reached since the counted reading.</summary>
    private bool IsReset => mark.Value != 0 && Math.Abs(First.Value) <= Math.Abs(mark.Value) / 2
        && (First.Value == 0 || (FitsPace(First.Value) && !TakesBackLastStep));

    private bool TakesBackLastStep => limits.IsKnown && !IsNet && -Jump <= limits.Pace.LastStep;

    /// <summary>The run rises faster than the meter ever has. After a break, that points to another unit or scale.</summary>
    private bool IsTooFast => limits.IsKnown
        ? Math.Abs(Last.Value - First.Value) > MeterLimits.AlikeRatio * limits.Pace.LargestStep
            && RatePerHour > (1.5 * limits.Meter.MaxKw / limits.KwhPerUnit ?? 2 * limits.Pace.PeakPerHour)
        : limits.Meter.MaxKw is not null && MeanStep > MeterLimits.AlikeRatio * limits.Pace.LargestStep
            && !limits.IsPossible(MeanStep, Interval);

    /// <summary>The run hardly moves, and it has cut short another one that did. The other one may yet go on.</summary>
    private bool IsWeakerThanInterrupted => limits.IsKnown && memory.Interrupted.Length > 0
        && MeanStep < limits.Pace.SmallestStep / MeterLimits.AlikeRatio && Last.Until - First.From < Day;

    /// <summary>Whether a reading belongs to the run, and not to the counted level or to a new run.</summary>
    public bool IsContinuedBy(Level level)
    {
        var step = level.Value - Last.Value;
        if (rules.IsStill(Last.Value, level.Value))
            return true;
        if (IsNet)
        {
            var hasTurned = held.Length == 1 && limits.IsKnown && limits.IsPlain(Jump, Span) && limits.IsPlain(step, Interval);
            return hasTurned || Math.Abs(step) < Math.Abs(level.Value - mark.Value) || IsRestartContinuedBy(level);
        }
        return step > 0 && (Last.Value > mark.Value || level.Value < mark.Value || IsRestartContinuedBy(level));
    }

    /// <summary>Whether the step to a reading and the step before it are both possible, or are alike.</summary>
    public bool IsInStepWith(Level level) => held.Length == 1
        || (IsPossibleStep(held[^2], Last) && IsPossibleStep(Last, level))
        || MeterLimits.AreAlike(Last.Value - held[^2].Value, level.Value - Last.Value);

    public bool IsEndedByRestart(Level level) =>
        !IsNet && Rises > 0 && level.Value <= Last.Value / 2 && limits.IsPlain(level.Value, level.From - Last.Until)
        && IsReset && limits.IsPlain(MeanStep, Interval);

    /// <param name="isSilent">The device has stopped reporting, so no later reading may come to settle the run.</param>
    public Explanation Explain(bool isSilent)
    {
        // The run has moved like a meter. If it has stood still for a day, the load is off.
        var hasMoved = Rises >= RisesToSettle || (Rises > 0 && (isSilent || HasLasted(30)));
        var isSteady = hasMoved || Last.Until - First.From >= Day;
        Explanation When(bool isSettled, Movement movement) => new(isSettled ? movement : Movement.Unknown);

        if (IsAbsurd)
            return TooFast;
        if (Rises < held.Length - 1 || IsWeakerThanInterrupted)
            return default;
        var slip = (Jump > 0 || IsNet) && limits.IsUsual(Jump, Span) ? null : SlipFactor();

        // After a reset, a slipped point can put the register near its old level by chance.
        if (rules.FormerLevelOf(First) is { } former && (slip is null || !(memory.ResetAt >= former.At)))
            return When(!IsTooFast && (isSteady || HasLasted(30)), Movement.Return) with { Former = former };
        if (slip is { } factor && !HasOutlastedSlip(factor))
            return new() { Refusal = $"it is {factor:0.######} times what it was. If the device's unit has changed, set unit or scale." };
        if (rules.WrapOf(First.Value, IsBelievableWrap) is { } end)
        {
            var isSettled = Rises > 1 || hasMoved || (Rises > 0 && (First.Value == 0 || limits.IsUsual(MeanStep, Interval)));
            return When(isSettled, Movement.Wrap) with { End = end };
        }
        if (IsReset)
            return IsTooFast ? TooFast : When(IsResetSettled(hasMoved), Movement.Reset);
        if (rules.FormerLevelBelow(First) is { } below)
            return When(isSteady || HasLasted(30), Movement.Return) with { Former = below };
        if (Jump < 0 && !IsNet && IsStepBack())
            return When(HasLasted(30), Movement.StepBack);
        if ((Jump > 0 || IsNet) && ExplainRise(isSilent, isSteady) is { } rise)
            return rise;
        return IsTooFast ? TooFast : When(HasSettledAt(hasMoved, maxTimesLastStep: 1.5), Movement.NewLevel);
    }

    /// <summary>Null if the jump is not energy.</summary>
    private Explanation? ExplainRise(bool isSilent, bool isSteady)
    {
        Explanation When(bool isSettled) => new(isSettled ? Movement.Rise : Movement.Unknown);

        // A new, large load starts from the counted level. After other readings in doubt, only the meter's own pace is believed.
        if (First.From - memory.DoubtSince > 1.5 * Interval && (IsTooFast || (limits.IsKnown && !limits.IsUsual(Jump, Span))))
            return null;
        if (limits.IsNew && mark.Value == 0)
            return IsJumpLikeNextStep || FitsRun(Jump) ? When(IsFirstStep || Rises > 1) : null;

        if (limits.IsUsual(Jump, Span) && (held.Length == 1 || limits.IsUsual(Last.Value - First.Value, Last.From - First.From)))
            return When(Last.Until > First.From || isSilent);
        if (IsFirstStep && (IsJumpLikeNextStep || (isSilent && held.Length == 1)))
            return When(true);

        var standstill = First.From - mark.From < MaxStandstill ? First.From - mark.From : MaxStandstill;
        var peak = Math.Max(limits.Pace.PeakPerHour, limits.IsNew && limits.Meter.MaxKw is { } maxKw ? maxKw / limits.KwhPerUnit : 0);
        var fitsStandstill = standstill > Span && Math.Abs(Jump) <= 1.5 * peak * standstill.TotalHours && !FitsRun(Jump);
        var isModest = !limits.IsKnown && limits.Meter.MaxKw is null && limits.Kwh(Jump) <= MaxFirstStepKwh
            && Math.Abs(Jump) <= MeterLimits.StepsToKnowMeter * (limits.IsNew && Rises > 0 ? MeanStep : limits.Pace.LargestStep);
        if (limits.IsPossible(Jump, Span) || isModest)
        {
            var isSettled = Rises >= RisesToSettle || (Rises > 1 && !limits.IsKnown && FitsRun(Jump)) || HasLasted(10) || isSilent;
            return new Explanation(!isSettled ? Movement.Unknown : fitsStandstill ? Movement.CatchUp : Movement.Rise);
        }
        if (FitsRun(Jump) && (limits.Meter.MaxKw is null || Span <= 2.5 * Interval || limits.IsNew))
            return When(Rises >= RisesToSettle || (Rises > 1 && (limits.IsNew || isSteady)));
        return fitsStandstill ? new Explanation(isSteady || HasLasted(30) ? Movement.CatchUp : Movement.Unknown) : null;
    }

    // A bridge says zero for as long as it cannot reach its meter. A register that holds no more than a day's energy may really be idle.
    private bool IsResetSettled(bool hasMoved) => Rises == 0
        ? HasLasted(15) && (rules.ResetsOften || limits.IsUsual(mark.Value, Day) || Last.Until - First.From >= Day)
        : HasSettledAt(hasMoved || rules.ResetsOften, MeterLimits.AlikeRatio) || (rules.ResetsOften && HasRisen && HasLasted(30));

    /// <summary>
    /// A level that rises as the meter just did settles soon. A false level often rises faster, so a faster one has to last: for a day, if
    /// the meter is known.
    /// </summary>
    private bool HasSettledAt(bool hasMoved, double maxTimesLastStep) =>
        (hasMoved && (limits.IsNew || MeanStep <= (limits.IsKnown ? 3 * limits.Pace.LastStep : maxTimesLastStep * limits.Pace.LargestStep))
            && held.Length < MaxLevels && memory.Interrupted.Length == 0)
        || (HasRisen && HasLasted(30) && !limits.IsKnown)
        || Last.Until - First.From >= Day;

    /// <summary>
    /// A new meter can look like a slipped point by chance, and the counted level may be the slipped one if it is new itself. The run then
    /// shows the meter's old pace, which a slip does not.
    /// </summary>
    private bool HasOutlastedSlip(double factor)
    {
        var isMarkNew = memory.FormerLevels.Any(former => mark.Until - former.At < 2 * Day);
        return Last.Until - First.From >= (isMarkNew ? Day : RegisterRules.MaxTimeAway)
            && RatePerHour <= limits.Pace.PeakPerHour && (factor > 1 || RatePerHour > factor * limits.Pace.PeakPerHour || isMarkNew);
    }

    private bool IsRestartContinuedBy(Level level) =>
        held.Length > 1 && IsReset && limits.IsPlain(level.Value - Last.Value, level.From - Last.Until);

    private bool IsStepBack() =>
        First.Value >= memory.LevelStart && -Jump <= Math.Max(MeterLimits.AlikeRatio * limits.Pace.LargestStep, limits.Pace.PeakPerHour);

    private bool IsBelievableWrap(double amount) =>
        FitsPace(amount) || (limits.Input.WrapsAt is not null && First.Value != 0
            && (limits.IsKnown ? limits.IsUsual(amount, Span) : limits.IsPossible(amount, Span)));

    /// <summary>Whether an amount fits the pace that follows it, or else the last step. A young meter's whole past is its pace.</summary>
    private bool FitsPace(double amount)
    {
        if (!limits.IsKnown)
            return limits.IsUsual(amount, Span) || FitsRun(amount);
        var intervals = Interval > TimeSpan.Zero ? Math.Max(1, Span / Interval) : 1;
        return Math.Abs(amount) <= 2.01 * Math.Max(limits.Pace.LastStep, MeanStep * intervals) && limits.IsUsual(amount, Span);
    }

    /// <summary>Whether the pace of the run explains an amount that came before it.</summary>
    private bool FitsRun(double amount) =>
        Rises > 0 && Math.Abs(amount) <= MeterLimits.AlikeRatio * Math.Max(MeanStep, RatePerHour * Span.TotalHours);

    // A run may be counted whole, so a jump inside it gets little room.
    private bool IsPossibleStep(Level from, Level to) => limits.IsKnown
        ? limits.IsUsual(to.Value - from.Value, to.From - from.Until)
        : limits.IsPossible(to.Value - from.Value, to.From - from.From);

    /// <summary>A slow device needs a few of its intervals, however many minutes those are.</summary>
    private bool HasLasted(int minutes) => Last.Until - First.From is var time && time.TotalMinutes >= minutes && time >= 2.5 * Interval;

    /// <summary>The power of ten by which the decimal point has slipped, if that makes the run follow on from the counted level.</summary>
    private double? SlipFactor()
    {
        // A zero may itself be false, and then the level before it is what slipped.
        var (from, span) = mark.Value == 0 && limits.IsKnown && memory.FormerLevels is [var former, ..]
            ? (former.Value, First.From - former.At)
            : (mark.Value, Span);
        foreach (var factor in First.Value == 0 ? [] : SlipFactors)
        {
            // A value that has lost its last digits can be a little below the counted level.
            var step = First.Value / factor - from;
            var isNear = Math.Abs(step) <= Math.Abs(from) / 4 || (limits.IsKnown && factor >= 100);
            if ((factor < 1 || step >= -1e-9 * Math.Abs(from)) && isNear
                && (limits.IsKnown ? limits.IsUsual(step, span) : limits.IsPossible(step, span)) && HasSlippedSteps(factor))
            {
                return factor;
            }
        }
        return null;
    }

    private bool HasSlippedSteps(double factor) => held.Length == 1 || (factor > 1
        ? !limits.IsKnown || MeanStep / factor >= limits.Pace.SmallestStep / MeterLimits.AlikeRatio
        : limits.IsUsual(MeanStep / factor, Interval) || RatePerHour / factor <= 2 * limits.Pace.PeakPerHour);
}
