using System.Globalization;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Tables.Cells;

/// <summary>Reads and writes the dates of daily, monthly and yearly tables.</summary>
internal static class CalendarStamp
{
    private static readonly string[] Forms =
        ["yyyy", "yyyy-M", "yyyy/M", "M/yyyy", "M.yyyy", "M-yyyy", "MMM yyyy", "MMMM yyyy", "MMM-yyyy", "MMM-yy", "MMM yy"];

    /// <summary>A year or a month is read as its first day.</summary>
    public static bool TryParse(ReadOnlySpan<char> cell, out Stamp stamp)
    {
        if (!DateOnly.TryParseExact(cell, Forms, CultureInfo.InvariantCulture, DateTimeStyles.None, out var date))
            return StampParser.TryParse(cell, out stamp) && stamp.HasDate;
        stamp = new Stamp { Year = date.Year, Month = date.Month, Day = 1 };
        return date.Year is >= 1800 and <= 2200;
    }

    public static string Format(DateOnly date, CalendarStep step) => date.ToString(
        step switch { CalendarStep.Day => "yyyy-MM-dd", CalendarStep.Month => "yyyy-MM", _ => "yyyy" }, CultureInfo.InvariantCulture);

    public static string Name(CalendarStep step) => step.ToString().ToLowerInvariant();

    public static string InWords(int steps, CalendarStep step) => $"{steps} {Name(step)}{(steps == 1 ? "" : "s")}";
}
