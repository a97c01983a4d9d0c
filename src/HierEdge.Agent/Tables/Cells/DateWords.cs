using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Cells;

/// <summary>The words in timestamps: months, weekdays and the short names of zones.</summary>
internal static class DateWords
{
    private static readonly string[][] MonthStems = [.. new[]
    {
        "jan gen ene sty ιαν янв", "feb fev lut φεβ фев", "mar mrz mrt maa mae μαρ мар", "apr avr abr kwi απρ апр",
        "may mai mag mei maj μαι мая маи", "jun juin giu cze ιουν июн", "jul juil lug lip ιουλ июл", "aug aou ago sie αυγ авг",
        "sep set wrz σεπ сен", "oct okt ott out paz οκτ окт", "nov lis νοε ноя", "dec dez dic gru δεκ дек",
    }.Select(stems => stems.Split(' '))];

    private static readonly Keywords Weekdays = new("mon tue tues wed thu thur thurs fri sat sun *day mo di mi do fr sa so *tag mittwoch "
        + "lun* mardi martes martedi mer* mie* jeu* jue* gio* ven* vie* sam* sab* dim* dom* ma wo vr za zo *dag");

    /// <summary>The number of the month that a word names, or 0 if it names none.</summary>
    public static int Month(ReadOnlySpan<char> word)
    {
        if (word.Length is < 3 or > 12)
            return 0;
        Span<char> start = stackalloc char[4];
        for (var at = 0; at < Math.Min(word.Length, start.Length); at++)
            start[at] = NameText.Fold(word[at]);
        for (var month = 0; month < MonthStems.Length; month++)
        {
            foreach (var stem in MonthStems[month])
            {
                if (start.StartsWith(stem))
                    return month + 1;
            }
        }
        return 0;
    }

    public static bool IsWeekday(ReadOnlySpan<char> word) => word.Length is >= 2 and <= 12 && Weekdays.AreIn(word.ToString());

    /// <summary>A name that several zones share, such as CST or IST, gives no offset, and leaves the time to <c>--timezone</c>.</summary>
    public static bool TryZone(ReadOnlySpan<char> word, out int? offsetMinutes)
    {
        offsetMinutes = 60 * word switch
        {
            "Z" or "z" or "UTC" or "utc" or "GMT" or "WET" => 0,
            "CET" or "MEZ" or "BST" or "WEST" => 1,
            "CEST" or "MESZ" or "EET" => 2,
            "EEST" => 3,
            "JST" or "KST" => 9,
            "AEST" => 10,
            "AEDT" => 11,
            "EDT" => -4,
            "EST" => -5,
            "MDT" => -6,
            "MST" or "PDT" => -7,
            "PST" => -8,
            _ => (int?)null,
        };
        return offsetMinutes is not null || word is "Uhr" or "h" || (word is [_, _, .., 'T'] && word.Length <= 4);
    }
}
