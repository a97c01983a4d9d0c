using HierEdge.Agent.Tables.Cells;

namespace HierEdge.Agent.Tables.Rows;

/// <summary>Measures how a column's values move over time, which tells a register from energy per interval.</summary>
internal struct ValueTrend
{
    private double last, sum;
    private long nonZero, rises, dips, resets, riseExponents;

    public long Count { get; private set; }

    /// <summary>The first value that is not zero.</summary>
    public double First { get; private set; }

    public readonly double MeanSize => nonZero > 0 ? sum / nonZero : 0;

    /// <summary>The geometric mean of the rises, which one wild reading hardly changes.</summary>
    public readonly double TypicalRise => rises > 0 ? Math.Pow(2, (double)riseExponents / rises + 0.5) : 0;

    /// <summary>
    /// Whether small falls are too frequent to be faults. The column is then a register that runs backwards on export, or not a register.
    /// </summary>
    public readonly bool RunsBothWays => dips > 2 && 20 * dips > rises;

    /// <summary>Whether the values fall only as a register does: to near zero now and then, or very rarely to another value.</summary>
    public readonly bool OnlyClimbs => dips <= rises / 50 + (IsLarge(100) && rises > 3 ? 1 : 0) && resets <= 1 + rises / 8;

    public readonly bool ResetsRepeatedly => resets > 1;

    /// <summary>Whether the values change too seldom to show by themselves what they are.</summary>
    public readonly bool IsFlat => rises < 3 && dips + resets == 0 && (nonZero == 0 || nonZero == Count) && IsLarge(10);

    public readonly bool IsRegister => OnlyClimbs && (rises >= 3 ? IsLarge(10) : rises > 0 && Count < 10 && IsLarge(100));

    /// <summary>
    /// Whether the values may be a register or not: they climb for long but from near zero, or they are huge compared with their changes
    /// but hardly move or also fall.
    /// </summary>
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
            {
                rises++;
                riseExponents += Math.ILogB(value - last);
            }
            else if (value > 0 && value < last / 8)
            {
                resets++;
            }
            else
            {
                dips++;
            }
        }
        last = value;
        sum += Math.Abs(value);
    }

    /// <summary>Whether the mean value is at least so many typical rises, as the reading of an old register is.</summary>
    private readonly bool IsLarge(double typicalRises) => MeanSize >= typicalRises * TypicalRise;
}
