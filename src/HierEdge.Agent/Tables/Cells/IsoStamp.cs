using System.Globalization;

namespace HierEdge.Agent.Tables.Cells;

/// <summary>An ISO 8601 timestamp as a file has it: a clock reading, and its offset from UTC if it carries one.</summary>
internal readonly record struct IsoStamp(DateTime Clock, TimeSpan? Offset)
{
    public const string Example = "2026-03-02T09:00:00+02:00";

    /// <summary>The title of the first column of the canonical table.</summary>
    public const string ColumnTitle = "timestamp";

    /// <summary>Writes the only form of timestamp that HierEdge prints: local time in the zone, with its offset.</summary>
    public static string Format(DateTimeOffset instant, TimeZoneInfo zone) =>
        TimeZoneInfo.ConvertTime(instant, zone).ToString("yyyy-MM-dd'T'HH:mm:sszzz", CultureInfo.InvariantCulture);

    /// <summary>Reads a date, <c>T</c> or a space, hours and minutes, and optionally seconds and an offset.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, out IsoStamp stamp)
    {
        stamp = default;
        if (text is not [_, _, _, _, '-', _, _, '-', _, _, 'T' or 't' or ' ', _, _, ':', _, _, .. var rest]
            || !IsNumber(text[..4], 1, 9999, out var year)
            || !IsNumber(text[5..7], 1, 12, out var month)
            || !IsNumber(text[8..10], 1, DateTime.DaysInMonth(year, month), out var day)
            || !IsNumber(text[11..13], 0, 23, out var hour)
            || !IsNumber(text[14..16], 0, 59, out var minute))
        {
            return false;
        }

        var second = 0;
        if (rest is [':', _, _, ..] && IsNumber(rest[1..3], 0, 59, out second))
            rest = rest[3..] is ['.', '0', .. var fraction] ? fraction.TrimStart('0') : rest[3..];
        if (!TryParseOffset(rest.TrimStart(' '), out var offset))
            return false;
        stamp = new IsoStamp(new DateTime(year, month, day, hour, minute, second), offset);
        return true;
    }

    private static bool TryParseOffset(ReadOnlySpan<char> text, out TimeSpan? offset)
    {
        offset = text.IsEmpty ? null : TimeSpan.Zero;
        if (text is "" or "Z" or "z")
            return true;

        var minutes = 0;
        if (text is not (['+' or '-', _, _] or ['+' or '-', _, _, _, _] or ['+' or '-', _, _, ':', _, _])
            || !IsNumber(text[1..3], 0, 14, out var hours)
            || (text.Length > 3 && !IsNumber(text[^2..], 0, 59, out minutes)))
        {
            return false;
        }
        offset = TimeSpan.FromMinutes((text[0] == '-' ? -1 : 1) * (hours * 60 + minutes));
        return true;
    }

    private static bool IsNumber(ReadOnlySpan<char> digits, int min, int max, out int number) =>
        int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out number) && number >= min && number <= max;
}
