using System.Globalization;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Cells;

/// <summary>A way of writing a time as one number.</summary>
/// <param name="Name">The form's name in notes.</param>
/// <param name="Min">The smallest number that is taken for this form.</param>
/// <param name="Max">The number from which this form no longer applies.</param>
/// <param name="TicksEach">The ticks in one unit of the number. It is 0 if the number is the digits of a date run together.</param>
internal sealed record NumericStamp(string Name, double Min, double Max, double TicksEach = 0)
{
    /// <summary>The day that Excel numbers as 0.</summary>
    public static readonly DateTime ExcelEpoch = new(1899, 12, 30);

    public static readonly NumericStamp Excel = new("Excel day numbers", 25_569, 73_051, TimeSpan.TicksPerDay);

    /// <summary>The forms that are digits of a date are tried first, because 2024010100 is also a Unix time.</summary>
    public static readonly NumericStamp[] Forms =
    [
        new("yyyyMMdd", 1970e4, 2100e4),
        new("yyyyMMddHH", 1970e6, 2100e6),
        new("yyyyMMddHHmm", 1970e8, 2100e8),
        new("yyyyMMddHHmmss", 1970e10, 2100e10),
        Excel,
        new("Unix seconds", 3e8, 4.2e9, 1e7),
        new("Unix milliseconds", 3e11, 4.2e12, 1e4),
        new("Unix microseconds", 3e14, 4.2e15, 10),
        new("Unix nanoseconds", 3e17, 4.2e18, 0.01),
    ];

    /// <summary>
    /// Whether a cell is in this form. A number with a leading zero, such as 031325, is the digits of some date and not a count of days.
    /// </summary>
    public bool Fits(string cell) => !cell.StartsWith('0') && NumberText.TryParse(cell, out var number)
        && (number >= Min || (NumberText.TryParse(cell, ',', out number) && number >= Min)) && number < Max && TryParse(cell, out _);

    public bool TryParse(ReadOnlySpan<char> cell, out Stamp stamp)
    {
        stamp = default;
        if (TicksEach == 0)
            return TryParseDigits(cell, out stamp);
        if (!NumberText.TryParse(cell, out var number))
            return false;

        // Excel times are rounded to the second, because a day number with five decimals is exact only to half a second.
        var isExcel = ReferenceEquals(this, Excel);
        var grain = isExcel ? TimeSpan.TicksPerSecond : TimeSpan.TicksPerMillisecond;
        var ticks = Math.Round(number * TicksEach / grain) * grain;
        var epoch = isExcel ? ExcelEpoch : DateTime.UnixEpoch;
        if (ticks < 0 || ticks >= DateTime.MaxValue.Ticks - epoch.Ticks - TimeSpan.TicksPerDay)
            return false;
        stamp = Stamp.Of(epoch.AddTicks((long)(ticks / grain + 0.5) * grain), isExcel ? null : 0);
        stamp.HasTime = !isExcel || stamp.TimeTicks != 0;
        return true;
    }

    private bool TryParseDigits(ReadOnlySpan<char> cell, out Stamp stamp)
    {
        stamp = default;
        if (cell.Length != Name.Length || !long.TryParse(cell, NumberStyles.None, CultureInfo.InvariantCulture, out var digits))
            return false;
        for (var length = cell.Length; length < 14; length += 2)
            digits *= 100;
        var date = (int)(digits / 1_000_000);
        var hour = digits / 10_000 % 100;
        var minute = digits / 100 % 100;
        var second = digits % 100;
        stamp.Year = date / 10_000;
        stamp.Month = date / 100 % 100;
        stamp.Day = date % 100;
        stamp.HasTime = cell.Length > 8;
        stamp.TimeTicks = (3600 * hour + 60 * minute + second) * TimeSpan.TicksPerSecond;
        return minute < 60 && second < 60 && stamp.TimeTicks <= TimeSpan.TicksPerDay && stamp.Clock(DateOrder.Dmy) is not null;
    }
}
