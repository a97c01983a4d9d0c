using System.Buffers;
using System.Globalization;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Cells;

/// <summary>Reads numbers as people and spreadsheets write them, and recognises the ways of writing that a value is missing.</summary>
internal static class NumberText
{
    private const int MaxNumberLength = 64;

    private static readonly SearchValues<char> NumberLetters = SearchValues.Create("0123456789.,+- '\u00A0\u202F");
    private static readonly double[] PowersOfTen = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    private static readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> NoValue = new HashSet<string>(
        ("-|--|---|–|—|?|.|*|x|na|n/a|n.a.|n.a|nan|-nan|null|\\n|(null)|<na>|nil|none|nd|n/d|n.d.|n.v.|k.a.|n.c.|s/d|missing|no data"
            + "|nodata|no value|unknown|unavailable|undefined|invalid|error|fehlt|kein wert|#n/a|#nv|#n/d|#n/b|#value!|#wert!|#valeur!"
            + "|data loss|???|#valore!|#div/0!|#ref!|#num!|#name?|#null!|н/д").Split('|'),
        StringComparer.OrdinalIgnoreCase).GetAlternateLookup<ReadOnlySpan<char>>();

    public static bool IsMissing(ReadOnlySpan<char> cell) => cell.IsEmpty || NoValue.Contains(cell);

    /// <summary>
    /// Whether a number is one that loggers write when they have no value: a run of nines, or the largest number that their registers
    /// hold.
    /// </summary>
    public static bool IsPlaceholder(double value) =>
        value is < 0 or >= int.MaxValue && value is -999 or -9999 or -99999 or -999.9 or -9999.9
            or int.MinValue or int.MaxValue or uint.MaxValue or > 1e30 or < -1e30;

    /// <summary>Whether a cell is a number with either decimal mark.</summary>
    public static bool IsNumber(ReadOnlySpan<char> cell) => TryParse(cell, out _);

    public static bool TryParse(ReadOnlySpan<char> cell, out double number) =>
        TryParse(cell, '.', out number) || TryParse(cell, ',', out number);

    public static bool TryParse(ReadOnlySpan<char> cell, char decimalMark, out double number)
    {
        // Up to 15 digits and a power of ten are both exact, so one division rounds as the full parser does.
        var digits = cell is ['-', ..] ? cell[1..] : cell;
        if (digits.Length is 0 or > 15)
            return TryParseAnyForm(cell, decimalMark, out number);
        var whole = 0L;
        var markAt = -1;
        for (var at = 0; at < digits.Length; at++)
        {
            if (char.IsAsciiDigit(digits[at]))
                whole = 10 * whole + (digits[at] - '0');
            else if (digits[at] == decimalMark && markAt < 0 && at > 0)
                markAt = at;
            else
                return TryParseAnyForm(cell, decimalMark, out number);
        }
        number = (digits.Length < cell.Length ? -whole : whole) / PowersOfTen[markAt < 0 ? 0 : digits.Length - 1 - markAt];
        return true;
    }

    /// <summary>The unit in a cell such as <c>12.5 kWh</c>, or null.</summary>
    public static string? UnitAfter(string cell)
    {
        var end = cell.AsSpan().IndexOfAnyExcept(NumberLetters);
        return end > 0 && cell.Length - end <= 6 && IsNumber(cell.AsSpan(0, end).TrimEnd()) && Unit.Named(cell[end..]) is not null
            && (cell.Length - end > 1 || cell[end] == 'W' || !char.IsLetterOrDigit(cell[end - 1]) || !char.IsLetter(cell[end]))
            ? cell[end..]
            : null;
    }

    private static bool TryParseAnyForm(ReadOnlySpan<char> cell, char decimalMark, out double number)
    {
        number = double.NaN;
        cell = cell is ['\'' or '=', .. var asText] ? asText.Trim('"') : cell;
        if (cell.Length is 0 or > MaxNumberLength)
            return false;

        // A number with an exponent has no thousands, so either mark is its decimal mark.
        var hasExponent = cell.ContainsAny('e', 'E');
        Span<char> plain = stackalloc char[MaxNumberLength];
        var length = 0;
        var digitsInGroup = 0;
        var groups = 0;
        var isWhole = true;
        foreach (var written in cell)
        {
            var letter = written is >= '！' and <= '～' ? (char)(written - '！' + '!') : written == '−' ? '-' : written;
            if (letter == decimalMark || (hasExponent && letter is '.' or ','))
            {
                if (groups > 0 && digitsInGroup != 3)
                    return false;
                plain[length++] = '.';
                isWhole = false;
                groups = 0;
            }
            else if (letter is '.' or ',' or ' ' or '\'' or '’' or '\u00A0' or '\u202F' or '\u2009')
            {
                // A group has three digits, except that India groups by two above the first thousand.
                if (!isWhole)
                    return false;
                var isBadGroup = groups == 0
                    ? digitsInGroup is < 1 or > 3 || plain[length - digitsInGroup] == '0'
                    : digitsInGroup != 3 && (digitsInGroup, letter) != (2, ',');
                if (isBadGroup)
                    return false;
                digitsInGroup = 0;
                groups++;
            }
            else
            {
                plain[length++] = letter;
                digitsInGroup += char.IsAsciiDigit(letter) ? 1 : 0;
            }
        }
        return (groups == 0 || digitsInGroup == 3)
            && double.TryParse(plain[..length], NumberStyles.Float, CultureInfo.InvariantCulture, out number)
            && Math.Abs(number) < 1e100;
    }
}
