using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Layouts;

/// <summary>Gathers what a file's dates say about whether the day or the month comes first.</summary>
/// <param name="mayBeMonths">Whether the rows may be a month apart, so that 01/02 and 01/03 follow each other in both orders.</param>
internal sealed class DateEvidence(bool mayBeMonths = false)
{
    private const int MaxDates = 100_000;

    private readonly HashSet<Stamp> dates = [];
    private Stamp last;
    private bool hasTimes;
    private (int Line, string Cell) example;
    private (DateOrder Order, string Reason)? proof;

    /// <summary>More rows would change nothing.</summary>
    public bool IsSettled => !last.IsOrderOpen || (proof is not null && (!last.HasShortYear || dates.Count > 2));

    public bool IsDotted => last.IsDotted;

    public void Add(in Stamp stamp, ReadOnlySpan<char> cell, int line)
    {
        hasTimes |= stamp.TimeTicks > 0;
        if (!stamp.IsOrderOpen || (stamp.Day, stamp.Month, stamp.Year) == (last.Day, last.Month, last.Year) || dates.Count == MaxDates)
            return;
        dates.Add(last = stamp with { TimeTicks = 0, OffsetMinutes = null, HasTime = false });
        if (example.Cell is null && stamp.Day != stamp.Month)
            example = (line, cell.ToString());
        if (proof is null && stamp.Day > 12 != stamp.Month > 12)
            proof = (stamp.Day > 12 ? DateOrder.Dmy : DateOrder.Mdy, $"line {line} has {TableReport.Quote(cell)}");
    }

    /// <summary>The order, with a note on why, unless no date leaves it open.</summary>
    public DateOrder Decide(string header, TableReport report)
    {
        if (example.Cell is null && (!last.HasShortYear || dates.Count < 2))
            return DateOrder.Dmy;
        var (order, reason) = YearFirst() ?? proof ?? InHeader(header)
            ?? (IsDotted ? (DateOrder.Dmy, "they are dotted") : BySequence(header))
            ?? throw report.Refuse(example.Line, $"{TableReport.Quote(example.Cell)} may be day-first or month-first, "
                + "and no other date settles it. Give --dates dmy or --dates mdy.");
        report.Note($"dates are {(order == DateOrder.Dmy ? "day" : order == DateOrder.Mdy ? "month" : "year")}-first: {reason}.");
        return order;
    }

    private static (DateOrder, string)? InHeader(string header) => string.Join(' ', Keywords.Split(header)) switch
    {
        var words when words.Contains("dd mm") || words.Contains("tt mm") || words.Contains("jj mm") || words.Contains("gg mm") =>
            (DateOrder.Dmy, "the header says so"),
        var words when words.Contains("mm dd") => (DateOrder.Mdy, "the header says so"),
        _ => null,
    };

    private (DateOrder, string)? YearFirst() =>
        last.HasShortYear && IsSequence(DateOrder.Ymd) && !IsSequence(DateOrder.Dmy) && !IsSequence(DateOrder.Mdy)
            ? (DateOrder.Ymd, "only so do the days follow each other")
            : null;

    private (DateOrder, string)? BySequence(string header)
    {
        // The first of each month, read in the other order, is twelve days of January.
        if (!mayBeMonths || hasTimes || !(dates.All(date => date.Day == 1) || dates.All(date => date.Month == 1)))
            return ByDays();
        var (asMonths, asDays) = dates.All(date => date.Day == 1) ? (DateOrder.Dmy, DateOrder.Mdy) : (DateOrder.Mdy, DateOrder.Dmy);
        return dates.DistinctBy(date => date.Year).Count() > 1 ? (asMonths, "only so do the months follow each other")
            : Keywords.Months.AreIn(header) != Keywords.Days.AreIn(header)
                ? (Keywords.Months.AreIn(header) ? asMonths : asDays, "the header says so")
            : null;
    }

    private (DateOrder, string)? ByDays() =>
        IsSequence(DateOrder.Dmy) && NextDays(DateOrder.Mdy) == 0 ? (DateOrder.Dmy, "only so do the days follow each other")
        : IsSequence(DateOrder.Mdy) && NextDays(DateOrder.Dmy) == 0 ? (DateOrder.Mdy, "only so do the days follow each other")
        : null;

    private bool IsSequence(DateOrder order) => dates.Count > 1 && 2 * NextDays(order) >= dates.Count - 1;

    /// <summary>How many of the dates have their next day in the file too.</summary>
    private int NextDays(DateOrder order)
    {
        var days = dates.Select(date => date.Clock(order)).OfType<long>().ToHashSet();
        return days.Count(day => days.Contains(day + TimeSpan.TicksPerDay));
    }
}
