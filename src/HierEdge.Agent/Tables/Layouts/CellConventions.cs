using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Formats;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Layouts;

/// <summary>How a file writes its dates and numbers.</summary>
/// <param name="Dates">The order of day, month and year.</param>
/// <param name="DecimalMark">A point or a comma.</param>
/// <param name="MidnightClosesDay">Whether 00:00 stands for 24:00 of its date.</param>
internal sealed record CellConventions(DateOrder Dates, char DecimalMark, bool MidnightClosesDay)
{
    /// <summary>Enough rows to outvote a mistyped cell.</summary>
    private const int MinRows = 200;

    /// <summary>Reads only as far as it must. The evidence may be in the last row.</summary>
    public static CellConventions Find(TableText text, ColumnRoles shape, TableOptions options, TableReport report)
    {
        var (dates, decimals, midnights) = (new DateEvidence(), new DecimalEvidence(), new MidnightEvidence());
        var clock = shape.Time.Start;
        var (layout, moment) = (shape.Layout, shape.Time.Start with { Time = null });
        var columns = shape.Time.Slots?.All.Select(slot => slot.Column).ToArray() ?? shape.Values;
        using var cells = new CellReader(text.Rewind(), layout.Separator, report);
        for (var rows = 0; cells.Read();)
        {
            var needsDates = rows < MinRows || (options.Dates is null && !dates.IsSettled);
            var needsDecimals = options.DecimalMark is null && ((long)rows * columns.Length < 100 * MinRows || !decimals.IsSettled);
            var needsMidnight = !shape.Time.GivesLengths && !midnights.IsSettled;
            if (!needsDates && !needsDecimals && !needsMidnight)
                break;
            if (cells.Line < layout.FirstLine)
                continue;
            if (needsMidnight && clock.TryRead(cells[clock.Date.Index], cells[clock.Time?.Index ?? -1], out var whole, out _))
                midnights.Add(whole);
            if (needsDates)
            {
                if (!moment.TryRead(cells[moment.Date.Index], [], out var stamp, out _))
                    continue;
                dates.Add(stamp, cells[moment.Date.Index], cells.Line);
            }
            rows++;
            foreach (var column in needsDecimals ? columns : [])
                decimals.Add(column.Number(cells[column.Index]), cells.Line);
        }
        return new CellConventions(
            options.Dates ?? dates.Decide(moment.Heading, report),
            options.DecimalMark ?? decimals.Decide(layout.Separator, dates.IsDotted, report),
            midnights.ClosesDay);
    }
}
