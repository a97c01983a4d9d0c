using System.Runtime.CompilerServices;

namespace HierEdge.Agent.Tables.Cells;

/// <summary>Reads dates, times and periods in the forms that exports have. It is a cursor over one cell.</summary>
internal ref struct StampParser(ReadOnlySpan<char> cell)
{
    private readonly ReadOnlySpan<char> text = cell;
    private int at;

    private readonly char Next => Peek(0);

    /// <summary>Reads a cell that holds a date, a time, or both.</summary>
    public static bool TryParse(ReadOnlySpan<char> cell, out Stamp stamp)
    {
        if (TryParseCommonForm(cell, out stamp))
            return true;
        var cursor = new StampParser(cell);
        return cursor.TryStamp(out stamp, takesOffset: true) && cursor.at == cell.Length;
    }

    /// <summary>Reads a cell of the form "from - to". The end may be a time with no date.</summary>
    public static bool TryParsePeriod(ReadOnlySpan<char> cell, out Stamp start, out Stamp end) =>
        new StampParser(cell).TryPeriod(out start, out end, takesOffset: false)
        || new StampParser(cell).TryPeriod(out start, out end, takesOffset: true);

    /// <summary>A fast path for 2026-01-31 14:00 and 31.01.2026 14:00, with or without seconds, which most large files use.</summary>
    private static bool TryParseCommonForm(ReadOnlySpan<char> cell, out Stamp stamp)
    {
        stamp = default;
        if (cell.Length is not (16 or 19) || cell[10] is not (' ' or 'T') || cell[13] != ':' || (cell.Length == 19 && cell[16] != ':'))
            return false;
        var isIso = cell[4] == '-' && cell[7] == '-';
        if (!isIso && (cell[2] is not ('.' or '/') || cell[5] != cell[2]))
            return false;
        var year = 100 * Pair(cell, isIso ? 0 : 6) + Pair(cell, isIso ? 2 : 8);
        var hour = Pair(cell, 11);
        var minute = Pair(cell, 14);
        var second = cell.Length == 19 ? Pair(cell, 17) : 0;
        stamp.IsOrderOpen = !isIso;
        stamp.IsDotted = cell[2] == '.';
        stamp.HasTime = true;
        stamp.TimeTicks = (3600L * hour + 60 * minute + second) * TimeSpan.TicksPerSecond;
        return year <= 9999 && hour < 24 && minute < 60 && second < 60
            && SetDate(ref stamp, year, Pair(cell, isIso ? 5 : 3), Pair(cell, isIso ? 8 : 0));
    }

    /// <summary>Reads two digits. Anything else gives a number that is too large for any field.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Pair(ReadOnlySpan<char> cell, int at) =>
        char.IsAsciiDigit(cell[at]) && char.IsAsciiDigit(cell[at + 1]) ? 10 * (cell[at] - '0') + cell[at + 1] - '0' : 10_000;

    private bool TryPeriod(out Stamp start, out Stamp end, bool takesOffset)
    {
        end = default;
        if (!TryStamp(out start, takesOffset))
            return false;
        Skip(" \u00A0\u202F");
        if (Next is '-' or '–' or '—' or '~' or '～' or '/')
            at++;
        else if (Word() is not ("to" or "bis" or "à" or "a" or "al" or "tot" or "till"))
            return false;
        Skip(" \u00A0\u202F");
        if (!TryStamp(out end, takesOffset: true) || at != text.Length)
            return false;
        start.OffsetMinutes ??= end.OffsetMinutes;
        return true;
    }

    private bool TryStamp(out Stamp stamp, bool takesOffset)
    {
        stamp = default;
        var start = at;
        if (TryDate(ref stamp) || TryDateAfterWeekday(start, ref stamp))
        {
            var afterDate = at;
            Skip(" Tt,_:@\u00A0");
            if (text[at..] is ['-', ' ', ..] or ['-', _, _, ':', ..])
                Skip("- ");
            if (at == afterDate || !TryTime(ref stamp, followsDate: true))
                at = afterDate;
        }
        else
        {
            at = start;
            stamp = default;
            if (!TryTime(ref stamp, followsDate: false))
                return false;
            var afterTime = at;
            var dated = stamp;
            Skip(" ,");
            if (TryDate(ref dated))
                stamp = dated;
            else
                at = afterTime;
        }
        if (stamp.HasTime && takesOffset && at < text.Length)
            TakeZone(ref stamp);
        return true;
    }

    private bool TryDateAfterWeekday(int start, ref Stamp stamp)
    {
        at = start;
        if (!DateWords.IsWeekday(Word()))
            return false;
        Skip(" ,.");
        return TryDate(ref stamp);
    }

    private bool TryDate(ref Stamp stamp)
    {
        var (first, firstDigits) = Field();
        if (firstDigits == 8 && Next is 'T' or ' ')
            return SetDate(ref stamp, first / 10_000, first / 100 % 100, first % 100);
        var mark = Next;
        if (first < 0 || !SkipDateMark())
            return false;
        var (second, secondDigits) = Field();
        if (second < 0 || secondDigits > 2 || !SkipDateMark())
            return false;
        var (third, thirdDigits) = Field();
        if (Next is '日' or '일' || (Next == '.' && Peek(1) is ' ' or '\0'))
            at++;

        if (firstDigits == 4)
            return thirdDigits is 1 or 2 && SetDate(ref stamp, first, second, third);
        if (firstDigits > 2 || thirdDigits is not (2 or 4) || (thirdDigits == 2 && Next == ':'))
            return false;
        var year = thirdDigits == 2 ? Stamp.FullYear(third) : third;
        if (firstDigits == 0 || secondDigits == 0)
            return firstDigits == 0 ? secondDigits > 0 && SetDate(ref stamp, year, first, second) : SetDate(ref stamp, year, second, first);
        stamp.IsOrderOpen = true;
        stamp.IsDotted = mark == '.';
        stamp.HasShortYear = thirdDigits == 2;
        return mark is '.' or '/' or '-' && SetDate(ref stamp, year, second, first);
    }

    private static bool SetDate(ref Stamp stamp, int year, int month, int day)
    {
        stamp.Year = year;
        stamp.Month = month;
        stamp.Day = day;
        return month is >= 1 and <= 31 && day is >= 1 and <= 31;
    }

    /// <summary>Reads a number, or a month's name, which counts as having no digits. The value is negative if it is neither.</summary>
    private (int Value, int Digits) Field() =>
        char.IsAsciiDigit(Next) ? Number() : (DateWords.Month(Word()) is > 0 and var month ? month : -1, 0);

    private bool SkipDateMark()
    {
        if (Next is '-' or '/' or '.' && char.IsAsciiDigit(Peek(1)))
            return ++at > 0;
        var start = at;
        if (text[at..] is ['s', 't', ..] or ['n', 'd', ..] or ['r', 'd', ..] or ['t', 'h', ..] or ['e', 'r', ..])
            at += 2;
        Skip("-/., \u00A0年月년월");
        if (text[at..] is ['d', 'e', ' ', ..] or ['o', 'f', ' ', ..])
            at += 3;
        return at > start;
    }

    private bool TryTime(ref Stamp stamp, bool followsDate)
    {
        var (hour, digits) = Number();
        var minute = 0;
        var second = 0;
        var fractionTicks = 0L;
        var hasMinutes = true;
        if (followsDate && digits is 4 or 6)
            (hour, minute, second) = digits == 4 ? (hour / 100, hour % 100, 0) : (hour / 10_000, hour / 100 % 100, hour % 100);
        else if (digits is not (1 or 2))
            return false;
        else if ((Next is ':' or 'h' || (Next == '.' && followsDate)) && Next is var mark && TryTwoDigits(out minute))
            fractionTicks = Next == mark && TryTwoDigits(out second) ? Fraction() : 0;
        else
            hasMinutes = false;

        if (HalfOfDay() is { } half)
            hour = hour <= 12 ? hour % 12 + half : 99;
        else if (!hasMinutes && !(followsDate && Next is '\0' or 'Z'))
            return false;
        var ticks = (3600L * hour + 60 * minute + second) * TimeSpan.TicksPerSecond + fractionTicks;
        if (minute > 59 || second > 59 || ticks > TimeSpan.TicksPerDay)
            return false;
        stamp.HasTime = true;
        stamp.TimeTicks = ticks;
        return true;
    }

    private long Fraction()
    {
        if (Next is not ('.' or ',') || !char.IsAsciiDigit(Peek(1)))
            return 0;
        long ticks = 0;
        at++;
        for (var place = TimeSpan.TicksPerSecond / 10; char.IsAsciiDigit(Next); place /= 10)
            ticks += place * (text[at++] - '0');
        return ticks;
    }

    /// <summary>Reads AM or PM, and returns the hours to add: 0 or 12.</summary>
    private int? HalfOfDay()
    {
        if (at == text.Length)
            return null;
        var start = at;
        Skip(" \u00A0\u202F");
        var half = char.ToLowerInvariant(Next);
        if (half is 'a' or 'p' or 'π' or 'μ')
        {
            at++;
            Skip(". \u00A0");
            if (Next is 'm' or 'M' or 'μ' && !char.IsLetter(Peek(1)))
            {
                at += Peek(1) == '.' ? 2 : 1;
                return half is 'a' or 'π' ? 0 : 12;
            }
        }
        at = start;
        return null;
    }

    private void TakeZone(ref Stamp stamp)
    {
        // A zone is an offset, a name, or both: +0100, CET, GMT+1, +01:00 (CET).
        var taken = at;
        for (var part = 0; part < 3 && at < text.Length; part++, taken = at)
        {
            Skip(" (");
            if (Next is '+' or '-' or '−' && TryOffset(out var minutes))
                stamp.OffsetMinutes = minutes;
            else if (DateWords.TryZone(Word(), out var named))
                stamp.OffsetMinutes ??= named;
            else
                break;
            Skip(")");
        }
        at = taken;

        // JavaScript spells the zone out after its offset.
        if (stamp.OffsetMinutes is not null && text[at..] is [' ', '(', .. var name, ')']
            && !name.Contains(')') && !name.ContainsAnyInRange('0', '9'))
        {
            at = text.Length;
        }
    }

    private bool TryOffset(out int minutes)
    {
        var sign = text[at++] == '+' ? 1 : -1;
        var (hours, digits) = Number();
        (hours, minutes) = digits == 4 ? (hours / 100, hours % 100) : (hours, Next == ':' && TryTwoDigits(out var part) ? part : 0);
        var isOffset = digits is 1 or 2 or 4 && hours <= 14 && minutes <= 59;
        minutes = sign * (60 * hours + minutes);
        return isOffset;
    }

    /// <summary>Takes a mark and the two digits after it.</summary>
    private bool TryTwoDigits(out int number)
    {
        var isThere = char.IsAsciiDigit(Peek(1)) && char.IsAsciiDigit(Peek(2));
        number = isThere ? 10 * (Peek(1) - '0') + Peek(2) - '0' : 0;
        at += isThere ? 3 : 0;
        return isThere;
    }

    private (int Value, int Digits) Number()
    {
        var value = 0;
        var end = at;
        for (; end < text.Length && end - at < 9 && char.IsAsciiDigit(text[end]); end++)
            value = 10 * value + text[end] - '0';
        var digits = end - at;
        at = end;
        return (value, digits);
    }

    private ReadOnlySpan<char> Word()
    {
        var start = at;
        while (char.IsLetter(Next))
            at++;
        return text[start..at];
    }

    private void Skip(string letters)
    {
        while (!char.IsAsciiDigit(Next) && letters.Contains(Next))
            at++;
    }

    private readonly char Peek(int ahead) => (uint)(at + ahead) < (uint)text.Length ? text[at + ahead] : '\0';
}
