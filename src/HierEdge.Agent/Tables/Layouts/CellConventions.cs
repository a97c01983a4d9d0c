using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Formats;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Layouts;

/// <summary>How a file writes its dates and numbers.</summary>
/// <param name="Dates">The order of day, month and year.</param>
/// <param name="DecimalMark">The decimal mark, which is a point or a comma.</param>
/// <param name="MidnightClosesDay">Whether 00:00 stands for 24:00 of its date.</param>
internal sealed record CellConventions(DateOrder Dates, char DecimalMark, bool MidnightClosesDay)
{
    /// <summary>At least this many rows are read, so that one mistyped cell does not decide.</summary>
    private const int MinRows = 200;

    /// <summary>A column may have cells in several electrical units.</summary>
    private const string UnitLetters = " kKmMwWhH";

    /// <summary>The zone of the file's times, if they stay in standard time while the user's zone has summer time.</summary>
    public TimeZoneInfo? StandardTime { get; init; }

    /// <summary>Whether a day's columns turned out to count elapsed time, because a day of 23 hours leaves the last ones empty.</summary>
    public bool SlotsAreElapsed { get; init; }

    /// <summary>Reads rows until every convention is known, which may take until the last row.</summary>
    public static CellConventions Find(TableText text, ColumnRoles roles, TableOptions options, TableReport report)
    {
        var dates = new DateEvidence();
        var decimals = new DecimalEvidence();
        var midnights = new MidnightEvidence();
        var start = roles.Time.Start;
        var layout = roles.Layout;
        var dateOnly = roles.Time.Start with { Time = null };
        var columns = roles.Time.Slots?.All.Select(slot => slot.Column).ToArray() ?? roles.Values;
        using var cells = new CellReader(text.Rewind(), layout.Separator, report);
        for (var rows = 0; cells.Read();)
        {
            var needsDates = rows < MinRows || (options.Dates is null && !dates.IsSettled);
            var needsDecimals = options.DecimalMark is null && ((long)rows * columns.Length < 100 * MinRows || !decimals.IsSettled);
            var needsMidnight = !roles.Time.GivesLengths && !midnights.IsSettled;
            if (!needsDates && !needsDecimals && !needsMidnight)
                break;
            if (cells.Line < layout.FirstLine)
                continue;
            if (needsMidnight && start.TryRead(cells[start.Date.Index], cells[start.Time?.Index ?? -1], out var whole, out _))
                midnights.Add(whole);
            if (needsDates)
            {
                if (!dateOnly.TryRead(cells[dateOnly.Date.Index], [], out var stamp, out _))
                    continue;
                dates.Add(stamp, cells[dateOnly.Date.Index], cells.Line);
            }
            rows++;
            foreach (var column in needsDecimals ? columns : [])
            {
                var cell = cells[column.Index];
                decimals.Add(column.Suffix is null ? cell : column.Number(cell).TrimEnd(UnitLetters), cells.Line);
            }
        }
        return new CellConventions(
            options.Dates ?? dates.Decide(dateOnly.Heading, report),
            options.DecimalMark ?? decimals.Decide(layout.Separator, dates.IsDotted, report),
            midnights.ClosesDay);
    }
}
