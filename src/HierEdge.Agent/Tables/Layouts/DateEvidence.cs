using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Layouts;

/// <summary>Gathers what a file's dates say about whether the day or the month comes first.</summary>
/// <param name="mayBeMonths">Whether the rows may be a month apart, so that 01/02 and 01/03 follow each other in both orders.</param>
internal sealed class DateEvidence(bool mayBeMonths = false)
{
    private const int MaxDates = 100_000;
    private const string HeaderSaysSo = "the header says so";
    private const string DaysFollow = "the days follow each other only in that order";

    private readonly HashSet<Stamp> dates = [];
    private Stamp last;
    private bool hasTimes;
    private (int Line, string Cell) example;
    private (DateOrder Order, string Reason)? proof;

    /// <summary>Whether more rows could no longer change the order.</summary>
    public bool IsSettled => !last.IsOrderOpen || (proof is not null && (!last.HasShortYear || dates.Count > 2));

    public bool IsDotted => last.IsDotted;

    public void Add(in Stamp stamp, ReadOnlySpan<char> cell, int line)
    {
        hasTimes |= stamp.TimeTicks > 0;
        if (!stamp.IsOrderOpen || (stamp.Day, stamp.Month, stamp.Year) == (last.Day, last.Month, last.Year) || dates.Count == MaxDates)
            return;
        last = stamp with { TimeTicks = 0, OffsetMinutes = null, HasTime = false };
        dates.Add(last);
        if (example.Cell is null && stamp.Day != stamp.Month)
            example = (line, cell.ToString());
        if (proof is null && stamp.Day > 12 != stamp.Month > 12)
            proof = (stamp.Day > 12 ? DateOrder.Dmy : DateOrder.Mdy, $"line {line} has {TableReport.Quote(cell)}");
    }

    /// <summary>Decides the order, and notes the reason if the order makes a difference to any date.</summary>
    public DateOrder Decide(string header, TableReport report)
    {
        if (example.Cell is null && (!last.HasShortYear || dates.Count < 2))
            return DateOrder.Dmy;
        var (order, reason) = YearFirst() ?? proof ?? InHeader(header)
            ?? (IsDotted ? (DateOrder.Dmy, "they are written with dots") : BySequence(header))
            ?? throw report.Refuse(example.Line, $"{TableReport.Quote(example.Cell)} may be day-first or month-first, "
                + "and no other date shows which. Give --dates dmy or --dates mdy.")
                .With(new("If the day comes first", "--dates", "dmy"), new("If the month comes first", "--dates", "mdy"));
        var first = order == DateOrder.Dmy ? "day" : order == DateOrder.Mdy ? "month" : "year";
        var isGuess = reason != HeaderSaysSo && reason != proof?.Reason;
        report.Add($"dates are read as {first}-first, because {reason}.{(isGuess ? " If that is wrong, give --dates." : "")}", isGuess);
        return order;
    }

    private static (DateOrder, string)? InHeader(string header) => string.Join(' ', Keywords.Split(header)) switch
    {
        var words when words.Contains("dd mm") || words.Contains("tt mm") || words.Contains("jj mm") || words.Contains("gg mm") =>
            (DateOrder.Dmy, HeaderSaysSo),
        var words when words.Contains("mm dd") => (DateOrder.Mdy, HeaderSaysSo),
        _ => null,
    };

    private (DateOrder, string)? YearFirst() =>
        last.HasShortYear && IsSequence(DateOrder.Ymd) && !IsSequence(DateOrder.Dmy) && !IsSequence(DateOrder.Mdy)
            ? (DateOrder.Ymd, DaysFollow)
            : null;

    private (DateOrder, string)? BySequence(string header)
    {
        // The first days of twelve months, read in the other order, are twelve days of January. Both readings are sequences.
        if (!mayBeMonths || hasTimes || !(dates.All(date => date.Day == 1) || dates.All(date => date.Month == 1)))
            return ByDays();
        var (asMonths, asDays) = dates.All(date => date.Day == 1) ? (DateOrder.Dmy, DateOrder.Mdy) : (DateOrder.Mdy, DateOrder.Dmy);
        return dates.DistinctBy(date => date.Year).Count() > 1 ? (asMonths, "the months follow each other only in that order")
            : Keywords.Months.AreIn(header) != Keywords.Days.AreIn(header)
                ? (Keywords.Months.AreIn(header) ? asMonths : asDays, HeaderSaysSo)
            : null;
    }

    private (DateOrder, string)? ByDays() =>
        IsSequence(DateOrder.Dmy) && NextDays(DateOrder.Mdy) == 0 ? (DateOrder.Dmy, DaysFollow)
        : IsSequence(DateOrder.Mdy) && NextDays(DateOrder.Dmy) == 0 ? (DateOrder.Mdy, DaysFollow)
        : null;

    private bool IsSequence(DateOrder order) => dates.Count > 1 && 2 * NextDays(order) >= dates.Count - 1;

    /// <summary>How many of the dates have their next day in the file too.</summary>
    private int NextDays(DateOrder order)
    {
        var days = dates.Select(date => date.Clock(order)).OfType<long>().ToHashSet();
        return days.Count(day => days.Contains(day + TimeSpan.TicksPerDay));
    }
}
