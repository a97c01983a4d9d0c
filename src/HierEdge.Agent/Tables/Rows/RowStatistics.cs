using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Layouts;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Rows;

/// <summary>The spacing and the trends of one group's rows.</summary>
internal sealed class GroupStatistics(int values)
{
    public RowSpacing Spacing { get; } = new();

    public ValueTrend[] Trends { get; } = new ValueTrend[values];

    public ValueShape[] Shapes { get; } = new ValueShape[values];

    /// <summary>The times of the first and the last row that have a number.</summary>
    public (long First, long Last) FilledTicks { get; set; }

    public long LastTicks { get; set; }

    public int LastLine { get; set; }
}

/// <summary>
/// Passes over every row in the order of time, and keeps only counts. The meaning of the columns is decided from these counts.
/// </summary>
internal sealed class RowStatistics : IDisposable
{
    /// <summary>A row further than this from the others is a mistake, such as a logger that woke up in 1970.</summary>
    public const long MaxGapTicks = 3653 * TimeSpan.TicksPerDay;

    private readonly TableReport report;
    private readonly SortedRows? sorted;

    public RowStatistics(RowReader reader, ColumnRoles roles, TableReport report)
    {
        Reader = reader;
        Roles = roles;
        this.report = report;
        if (TryCount())
            return;
        try
        {
            sorted = new SortedRows(roles.Values.Length);
            sorted.Fill(reader.Read());
            TryCount();
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public RowReader Reader { get; }

    public ColumnRoles Roles { get; }

    public List<GroupStatistics> Groups { get; } = [];

    public bool WasSorted => sorted is not null;

    public long RowCount { get; private set; }

    /// <summary>The number of rows that have the same time as an earlier row of their group.</summary>
    public long Repeats { get; private set; }

    /// <summary>The number of rows that are not a whole number of hours after the first row.</summary>
    public long OffHourCount { get; private set; }

    public (int Line, int PreviousLine, long GapTicks) FirstOffHour { get; private set; }

    /// <summary>The length of the last period, if the file gives them.</summary>
    public long LengthTicks { get; private set; }

    public static InputException RefuseDistantYear(int line, long ticks, TableReport report) => report.Refuse(line,
        $"the year {new DateTime(ticks).Year} is more than 10 years from the other rows, with no row between. Correct or remove the row.");

    /// <summary>Each group's rows, oldest first.</summary>
    public IEnumerable<TableRow> Rows() => sorted?.Read() ?? Reader.Read();

    public void Dispose() => sorted?.Dispose();

    /// <summary>Counts all rows. Returns false as soon as a row is out of order.</summary>
    private bool TryCount()
    {
        Groups.Clear();
        RowCount = 0;
        Repeats = 0;
        OffHourCount = 0;
        long phase = 0;
        (TableRow Before, TableRow After, long RowsBefore)? gap = null;
        foreach (var row in Rows())
        {
            while (row.Group >= Groups.Count)
                Groups.Add(new GroupStatistics(row.Values.Length));
            var group = Groups[row.Group];
            var step = group.LastTicks == 0 ? -1 : row.Ticks - group.LastTicks;
            if (row.Ticks < group.LastTicks)
                return false;
            if (step > MaxGapTicks)
                gap ??= (row with { Line = group.LastLine, Ticks = group.LastTicks }, row, RowCount);
            phase = RowCount++ == 0 ? row.Ticks % TimeSpan.TicksPerHour : phase;
            if (row.Ticks % TimeSpan.TicksPerHour != phase && OffHourCount++ == 0)
                FirstOffHour = (row.Line, group.LastLine, step);
            if (step > 0)
                group.Spacing.Add(group.LastTicks, step);
            Repeats += step == 0 ? 1 : 0;
            for (var index = 0; index < row.Values.Length; index++)
            {
                if (double.IsNaN(row.Values[index]) || (step == 0 && group.Trends[index].Count > 0))
                    continue;
                group.Trends[index].Add(row.Values[index]);
                group.Shapes[index].Add(row.Ticks, row.Values[index]);
                group.FilledTicks = (group.FilledTicks.First == 0 ? row.Ticks : group.FilledTicks.First, row.Ticks);
            }
            group.LastTicks = row.Ticks;
            group.LastLine = row.Line;
            LengthTicks = row.LengthTicks;
        }

        // The mistyped year is on the side of the gap that has fewer rows.
        if (gap is var (before, after, rowsBefore) && (2 * rowsBefore < RowCount ? before : after) is var distant)
            throw RefuseDistantYear(distant.Line, distant.Ticks, report);
        if (RowCount == 0)
            throw report.Refuse(Roles.Layout.FirstLine, $"no row has a complete timestamp. Write times like {IsoStamp.Example}.");
        Groups.ForEach(group => group.Spacing.Finish());
        return true;
    }
}
