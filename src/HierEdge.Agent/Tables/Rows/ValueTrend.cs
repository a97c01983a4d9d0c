using HierEdge.Agent.Tables.Cells;

namespace HierEdge.Agent.Tables.Rows;

/// <summary>How a column's values move in time, which tells a register from energy per interval.</summary>
internal struct ValueTrend
{
    private double last, sum;
    private long nonZero, rises, dips, resets, riseExponents;

    public long Count { get; private set; }

    /// <summary>The first value that is not zero.</summary>
    public double First { get; private set; }

    public readonly double MeanSize => nonZero > 0 ? sum / nonZero : 0;

    /// <summary>A geometric mean, which one wild reading hardly moves.</summary>
    public readonly double TypicalRise => rises > 0 ? Math.Pow(2, (double)riseExponents / rises + 0.5) : 0;

    /// <summary>It falls by little, and too often for faults: a register that runs backwards on export, or no register.</summary>
    public readonly bool RunsBothWays => dips > 2 && 20 * dips > rises;

    /// <summary>It falls only as a register does: to near zero now and then, or very rarely to another value.</summary>
    public readonly bool OnlyClimbs => dips <= rises / 50 + (IsLarge(100) && rises > 3 ? 1 : 0) && resets <= 1 + rises / 8;

    public readonly bool ResetsRepeatedly => resets > 1;

    /// <summary>It never changes, or changes so seldom that it says little by itself.</summary>
    public readonly bool IsFlat => rises < 3 && dips + resets == 0 && (nonZero == 0 || nonZero == Count) && IsLarge(10);

    public readonly bool IsRegister => OnlyClimbs && (rises >= 3 ? IsLarge(10) : rises > 0 && Count < 10 && IsLarge(100));

    /// <summary>It climbs for long but from nothing, or it is huge beside its changes but hardly moves, or falls too.</summary>
    public readonly bool IsAmbiguous => OnlyClimbs ? rises >= 12 || (rises > 0 && IsLarge(100)) : rises > 3 && IsLarge(2000);

    public void Add(double value)
    {
        if (double.IsNaN(value))
            return;
        Count++;

        // Loggers write zero when a register does not answer.
        if (value == 0 || NumberText.IsPlaceholder(value))
            return;
        if (nonZero++ == 0)
        {
            First = value;
        }
        else if (value != last)
        {
            if (value > last)
                (rises, riseExponents) = (rises + 1, riseExponents + Math.ILogB(value - last));
            else if (value > 0 && value < last / 8)
                resets++;
            else
                dips++;
        }
        (last, sum) = (value, sum + Math.Abs(value));
    }

    private readonly bool IsLarge(double rises) => MeanSize >= rises * TypicalRise;
}
