using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Storage.Database;
using HierEdge.Agent.Storage.Format;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Storage;

/// <summary>Works out which days a table changes, with one series in memory at a time.</summary>
internal sealed class TableImport
{
    private readonly HourlyTable table;
    private readonly bool replaceMeasured;
    private readonly DayDatabase database;
    private int added, replaced, unchanged, keptMeasured;

    public TableImport(HourlyTable table, bool replaceMeasured, DayDatabase database, Manifest present)
    {
        (this.table, this.replaceMeasured, this.database) = (table, replaceMeasured, database);
        Next = present.NextInDatabase();
        foreach (var column in ColumnsWithValues())
            Next = Next.WithSeries(table.Columns[column]);
        ChangedDayCount = ChangedDays().Count();
        Summary = new ImportSummary(added, replaced, unchanged, keptMeasured);
    }

    /// <summary>The manifest to commit, which names any new series.</summary>
    public Manifest Next { get; }

    public int ChangedDayCount { get; }

    public ImportSummary Summary { get; }

    public static void Check(HourlyTable table)
    {
        if (table.Columns.CountBy(name => name).FirstOrDefault(name => name.Value > 1).Key is { } twice)
            throw new InputException($"The column '{twice}' appears twice. Give each column its own name.");
        if (table.Start.UtcTicks % TimeSpan.TicksPerMinute != 0)
            throw new InputException($"The table starts at {table.Start:O}. Give it timestamps on whole minutes.");
    }

    public IEnumerable<DayBlock> ChangedDays() => ColumnsWithValues().SelectMany(ChangedDaysOf);

    private IEnumerable<int> ColumnsWithValues() => Enumerable.Range(0, table.Columns.Count)
        .Where(column => Enumerable.Range(0, table.Hours).Any(row => double.IsFinite(table[column][row])));

    private IEnumerable<DayBlock> ChangedDaysOf(int column)
    {
        var id = Next.SeriesIds[table.Columns[column]];
        var stored = DayDatabase.Between(DayBlock.KeyOf(id, table.Start), DayBlock.KeyOf(id, table.End), database.Earliest)
            .ToDictionary(day => day.Key);
        for (var row = 0; row < table.Hours;)
        {
            var key = DayBlock.KeyOf(id, StartOf(row));
            var day = stored.GetValueOrDefault(key) ?? new DayBlock(key);
            var isChanged = false;
            for (; row < table.Hours && DayBlock.KeyOf(id, StartOf(row)) == key; row++)
                isChanged |= Put(day, new StoredHour(StartOf(row), table[column][row], Coverage: 1, Origin.Imported));
            if (isChanged)
                yield return day.Seal(Next.Revision);
        }
    }

    private DateTimeOffset StartOf(int row) => table.Start.AddTicks(row * TimeSpan.TicksPerHour);

    private bool Put(DayBlock day, StoredHour hour)
    {
        if (!double.IsFinite(hour.Kwh))
            return false;
        switch (day.Find(hour.Start))
        {
            case null:
                added++;
                break;
            case { } stored when stored == hour:
                unchanged++;
                return false;
            case { } stored when !replaceMeasured && HourRules.OutranksImport(stored):
                keptMeasured++;
                return false;
            default:
                replaced++;
                break;
        }
        day.Put(hour);
        return true;
    }
}
