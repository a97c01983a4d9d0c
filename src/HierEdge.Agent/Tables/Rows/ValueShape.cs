using HierEdge.Agent.Tables.Cells;

namespace HierEdge.Agent.Tables.Rows;

/// <summary>What a column's numbers resemble, whatever its title says.</summary>
internal enum Likeness { Use, Time, Counter, Constant, Flag, Code, PowerFactor, Supply, Temperature }

/// <summary>Measures what a column's numbers resemble. It keeps a few counts, and none of the numbers.</summary>
internal struct ValueShape
{
    /// <summary>Fewer numbers than this resemble anything by chance.</summary>
    private const int MinCount = 12;
    private const int MaxDecimals = 6;
    private const int MaxLevels = 3;

    private static readonly double[] PowersOfTen = [1, 1e1, 1e2, 1e3, 1e4, 1e5];
    private static readonly double[] SupplyVolts = [120, 208, 230, 277, 400, 480];
    private static readonly long ExcelEpoch = new DateTime(1899, 12, 30).Ticks;

    private double min, max, last, lastStep, movement, firstLevel, secondLevel, thirdLevel;
    private long count, steps, evenSteps, negatives;
    private int levels, decimals;
    private bool isNoTime;

    /// <summary>The size of the last digit that the numbers have, such as 0.01.</summary>
    public readonly double Resolution => decimals < MaxDecimals ? 1 / PowersOfTen[decimals] : 0;

    public readonly bool IsZero => min == 0 && max == 0;

    public readonly bool ReachesZero => min <= 0;

    public readonly bool IsSmallAndWhole => decimals == 0 && min >= 0 && max <= 10;

    public readonly Likeness Likeness =>
        count > 1 && !isNoTime ? Likeness.Time
        : count < MinCount ? Likeness.Use
        : levels == 1 ? Likeness.Constant
        : decimals == 0 && levels == 2 && min >= -1 && max <= 1 ? Likeness.Flag
        : decimals == 0 && levels <= MaxLevels ? Likeness.Code
        : steps > MaxLevels && evenSteps >= 0.9 * (steps - 1) && (decimals == 0 || max <= 1) ? Likeness.Counter
        : min >= 0.7 && max <= 1 ? Likeness.PowerFactor
        : IsSupply ? Likeness.Supply
        : min > -45 && max < 45 && 20 * negatives > count && 8 * movement < (max - min) * count ? Likeness.Temperature
        : Likeness.Use;

    /// <summary>Whether the numbers stay near a usual voltage or frequency.</summary>
    private readonly bool IsSupply
    {
        get
        {
            foreach (var volts in SupplyVolts)
            {
                if (min > 0.93 * volts && max < 1.07 * volts)
                    return true;
            }
            return (min > 49.5 && max < 50.5) || (min > 59.5 && max < 60.5);
        }
    }

    public void Add(long ticks, double value)
    {
        if (double.IsNaN(value) || NumberText.IsPlaceholder(value))
            return;
        if (count++ == 0)
            min = max = last = value;
        min = value < min ? value : min;
        max = value > max ? value : max;
        negatives += value < 0 ? 1 : 0;
        isNoTime = isNoTime || !IsTime(value, ticks);
        while (decimals < MaxDecimals && value * PowersOfTen[decimals] is var scaled && Math.Abs(scaled - Math.Round(scaled)) > 1e-4)
            decimals++;
        if (levels <= MaxLevels && (levels == 0 || (value != firstLevel && value != secondLevel && value != thirdLevel)))
            (firstLevel, secondLevel, thirdLevel) = levels++ == 0 ? (value, value, value) : (value, firstLevel, secondLevel);
        if (value != last)
            AddStep(value - last, value);
        last = value;
    }

    /// <summary>Whether a number is its row's own time, in any zone: as an Excel date, as Unix time, or like 202601311400.</summary>
    private static bool IsTime(double value, long ticks)
    {
        bool IsNear(double days, long epoch) => Math.Abs(days - (double)(ticks - epoch) / TimeSpan.TicksPerDay) < 1.6;
        var unixEpoch = DateTime.UnixEpoch.Ticks;
        if (IsNear(value, ExcelEpoch) || IsNear(value / 86_400, unixEpoch) || IsNear(value / 86_400e3, unixEpoch))
            return true;
        while (value >= 1e8)
            value /= 100;
        return value >= 1e7 && DateOnly.TryParseExact($"{(long)value}", "yyyyMMdd", out var date) && IsNear(date.DayNumber, epoch: 0);
    }

    /// <summary>A counter moves by the same step each time, and may start again, as the hour of the day does.</summary>
    private void AddStep(double step, double value)
    {
        steps++;
        movement += Math.Abs(step);
        var startsAgain = step < 0 && lastStep > 0 && value <= 1.02 * lastStep && -step > 2 * lastStep;
        evenSteps += startsAgain || Math.Abs(step - lastStep) <= Math.Min(0.02 * Math.Abs(step), 0.001) ? 1 : 0;
        lastStep = startsAgain ? lastStep : step;
    }
}
