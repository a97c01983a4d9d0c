namespace HierEdge.Agent.Inputs.Readings;

/// <summary>Numbers that cannot be right, whatever came before them.</summary>
internal static class ReadingObjections
{
    private static readonly double[] ErrorCodes = [0x7FFF, 0x8000, 0xFFFF, 0xFF_FFFF, 0x7FFF_FFFF, 0x8000_0000, 0xFFFF_FFFF];
    private static readonly double[] Divisors = [1, 10, 100, 1000];

    /// <summary>Why a number is refused, with the remedy; null if it is not.</summary>
    public static string? Of(MeterLimits limits, double value, double max) =>
        Math.Abs(value) > max ? $"{value * limits.Sign:G6} is more than this meter can read. Check unit, scale and max_kw."
        : value >= 0 || limits.Meter.IsNet ? null
        : limits.Sign < 0 ? $"{-value:G6} is negative once scale is applied. For a meter that generates, use an export input with no scale."
        : $"{value:G6} is negative. For a net reading, set signed = true with no export input. For a reversed clamp, set scale = -1.";

    /// <summary>Whether a number is what a device sends for "no value", or is a 32-bit number with its two halves swapped.</summary>
    public static bool IsErrorCode(double value)
    {
        value = Math.Abs(value);
        return (value >= 0x1_0000 && value % 0x1_0000 == 0)
            || Array.Exists(Divisors, divisor => Array.Exists(ErrorCodes, code => Math.Abs(value * divisor - code) < 1e-3));
    }

    /// <summary>Whether a number is a small negative one that was read as an unsigned number of 16 bits.</summary>
    public static bool IsWrappedNegative(double value, double maxSize) =>
        0x1_0000 - value is > 0 and < 0x2000 && 0x1_0000 - value <= maxSize;
}
