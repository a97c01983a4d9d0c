using System.Globalization;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Storage.Database;
using HierEdge.Agent.Storage.Format;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Storage;

/// <summary>Works out which days a table changes, with one series in memory at a time.</summary>
internal sealed class TableImport
{
    /// <summary>A terawatt for an hour, which is more than a large country draws. Sums of far larger values overflow.</summary>
    public const double MaxKwhPerHour = 1e9;

    private readonly HourlyTable table;
    private readonly bool replaceMeasured;
    private readonly DayDatabase database;
    private int added, replaced, unchanged, keptMeasured;

    public TableImport(HourlyTable table, bool replaceMeasured, DayDatabase database, Manifest present)
    {
        this.table = table;
        this.replaceMeasured = replaceMeasured;
        this.database = database;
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

    /// <summary>Refuses a table that cannot be stored. NaN is a missing hour, and passes.</summary>
    /// <param name="table">The table to import.</param>
    /// <param name="zone">The zone in which an error names an hour.</param>
    /// <exception cref="InputException">A column is repeated, the hours do not start on a minute, or a value cannot be energy.</exception>
    public static void Check(HourlyTable table, TimeZoneInfo zone)
    {
        if (table.Columns.CountBy(name => name).FirstOrDefault(name => name.Value > 1).Key is { } twice)
            throw new InputException($"The column '{twice}' appears twice. Give each column its own name.");
        if (table.Start.UtcTicks % TimeSpan.TicksPerMinute != 0)
            throw new InputException($"The table starts at {table.Start:O}. Give it timestamps on whole minutes.");
        foreach (var (column, name) in table.Columns.Index())
        {
            for (var row = 0; row < table.Hours; row++)
            {
                var kwh = table[column][row];
                if (Math.Abs(kwh) > MaxKwhPerHour)
                    throw NotEnergy(name, TimeZoneInfo.ConvertTime(table.Start.AddHours(row), zone), kwh);
            }
        }
    }

    public IEnumerable<DayBlock> ChangedDays() => ColumnsWithValues().SelectMany(ChangedDaysOf);

    private static InputException NotEnergy(string column, DateTimeOffset hour, double kwh) => new(string.Create(
        CultureInfo.InvariantCulture,
        $"The column '{column}' has {kwh:G10} kWh in the hour from {hour:yyyy-MM-dd'T'HH:mm:sszzz}, so nothing was imported. "
        + $"An hour can hold at most {MaxKwhPerHour:N0} kWh. Correct the value or leave its cell empty, and check the column's unit."));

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
                isChanged |= Put(day, StoredHour.Imported(StartOf(row), table[column][row], IsEstimated(column, row)));
            if (isChanged)
                yield return day.Seal(Next.Revision);
        }
    }

    private DateTimeOffset StartOf(int row) => table.Start.AddTicks(row * TimeSpan.TicksPerHour);

    private bool IsEstimated(int column, int row) => table.Estimated(column) is [_, ..] marks && marks[row];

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
            case { } stored when !replaceMeasured && HourRules.IsKeptOnImport(stored):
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

/// <summary>What became of a table's values, each counted once.</summary>
/// <param name="Added">The hour was missing.</param>
/// <param name="Replaced">The hour held something else.</param>
/// <param name="Unchanged">The same value had been imported before.</param>
/// <param name="KeptMeasured">The agent had observed the hour itself, and its own count stays.</param>
internal sealed record ImportSummary(int Added, int Replaced, int Unchanged, int KeptMeasured);
