using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Cleaning;

/// <summary>
/// The hours of a table that may teach a model and score a forecast. Estimated hours, zeros from before a meter existed, stuck values
/// and absurd values are left out. Forecasts, backtests and patterns apply this rule themselves.
/// </summary>
public sealed class MeasuredHours
{
    private const int MaxNotes = 10;

    private readonly MeterScreen[] meters;
    private readonly Dictionary<string, MeterScreen> byName = [];
    private readonly IReadOnlyCollection<DateOnly> holidays;

    private MeasuredHours(HourlyTable table, TimeZoneInfo zone, IReadOnlyCollection<DateOnly> holidays)
    {
        this.holidays = holidays;
        Source = table;
        Zone = zone;
        var columns = table.ByName();
        var calendar = new RowCalendar(table.Start, zone, holidays.ToHashSet());

        // A mains meter comes before its submeters, because it can show that one of them was really off.
        foreach (var (column, name) in table.Columns.Index().OrderBy(each => DepthOf(each.Item)))
            byName[name] = new MeterScreen(columns[name], table.Estimated(column).ToArray(), MainsAbove(name), calendar);
        meters = [.. table.Columns.Select(name => byName[name])];
        Table = new HourlyTable(table.Start, table.Columns, Array.ConvertAll(meters, meter => meter.Kwh));
    }

    /// <summary>The table with NaN in place of each hour that is left out.</summary>
    public HourlyTable Table { get; }

    /// <summary>What was left out or is in doubt, with its meter and time. Ten notes are given at most, and the rest counted.</summary>
    public IReadOnlyList<string> Notes
    {
        get
        {
            string[] all = [.. Table.Columns.SelectMany(name => NotesOf(name).Select(note => $"{name}: {note}"))];
            return all.Length <= MaxNotes
                ? all
                : [.. all[..MaxNotes], $"Notes of this kind that are not shown: {all.Length - MaxNotes}. A forecast gives them all."];
        }
    }

    internal HourlyTable Source { get; }

    internal TimeZoneInfo Zone { get; }

    /// <summary>Applies the rule to a table with one column per meter, named by its node path.</summary>
    /// <param name="table">The hours. They are not changed.</param>
    /// <param name="zone">The zone of the holidays, and of the times in the notes.</param>
    /// <param name="holidays">The dates on which the site is closed, so that a load at rest is not taken for a stuck meter.</param>
    /// <exception cref="ArgumentException">A column appears twice.</exception>
    public static MeasuredHours Of(HourlyTable table, TimeZoneInfo zone, IReadOnlyCollection<DateOnly> holidays)
    {
        ArgumentNullException.ThrowIfNull(table);
        ArgumentNullException.ThrowIfNull(zone);
        ArgumentNullException.ThrowIfNull(holidays);
        return new MeasuredHours(table, zone, holidays);
    }

    /// <summary>
    /// Sums the hours into local days, months or years. A step that lacks up to a tenth of its hours is scaled up, and one that lacks
    /// more is missing. A backtest of the result applies the rule again at each origin, to the earlier hours alone.
    /// </summary>
    /// <returns>A table with no rows if the hours span no step.</returns>
    public CalendarTable SumBy(CalendarStep stepSize) => CalendarSums.Of(this, stepSize);

    internal IReadOnlyList<string> NotesOf(string meter) => byName.GetValueOrDefault(meter)?.Notes ?? [];

    /// <summary>See <see cref="MeterScreen.KwhInMains"/>.</summary>
    internal double[]? KwhInMains(string meter) => byName[meter].KwhInMains;

    /// <summary>See <see cref="MeterScreen.IsSwitchedOff"/>.</summary>
    internal bool IsSwitchedOff(string meter) => byName[meter].IsSwitchedOff;

    internal bool HasMainsAbove(string meter) => MainsAbove(meter) is not null;

    /// <summary>Applies the rule to what was known at an origin. The rows are copied, so that nothing can read a later one.</summary>
    internal MeasuredHours Before(int origin)
    {
        List<double[]> columns = [];
        List<bool[]?> marks = [];
        for (var column = 0; column < Source.Columns.Count; column++)
        {
            var kwh = Source[column][..origin].ToArray();
            var isEstimated = Source.Estimated(column);
            if (origin < isEstimated.Length && isEstimated[origin])
                EstimatedHours.RemoveOpenSpread(kwh, isEstimated);
            columns.Add(kwh);
            marks.Add(isEstimated.IsEmpty ? null : isEstimated[..origin].ToArray());
        }
        return new MeasuredHours(new HourlyTable(Source.Start, Source.Columns, columns, marks), Zone, holidays);
    }

    private static int DepthOf(string node) => node == NodePath.Root ? 0 : 1 + node.Count('/');

    private double[]? MainsAbove(string node)
    {
        while (node != NodePath.Root)
        {
            node = node.LastIndexOf('/') is >= 0 and var slash ? node[..slash] : NodePath.Root;
            if (byName.TryGetValue(node, out var mains))
                return mains.Kwh;
        }
        return null;
    }
}
