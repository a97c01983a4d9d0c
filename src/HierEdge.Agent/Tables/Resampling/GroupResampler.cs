using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Meaning;
using HierEdge.Agent.Tables.Rows;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Resampling;

/// <summary>Finds the interval of each row of one group, and adds the row's values to the hours that the interval covers.</summary>
internal sealed class GroupResampler
{
    private const long Hour = TimeSpan.TicksPerHour;

    private readonly RowSpacing spacing;
    private readonly HourFrame frame;
    private readonly TableReport report;
    private readonly Func<double, double> screenCelsius;
    private readonly bool isCanonical, stampsAreEnds;
    private long previousTicks, previousEnd;

    public GroupResampler(
        ValueSeries[] series, RowStatistics statistics, HourFrame frame, TableOptions options, bool isCanonical, TableReport report)
    {
        Series = series;
        this.frame = frame;
        this.isCanonical = isCanonical;
        this.report = report;
        screenCelsius = options.ScreenCelsius;
        spacing = statistics.Groups[series[0].Group.Index].Spacing;
        stampsAreEnds = options.Stamps == StampSide.End;
        var isFinerThanHours = !isCanonical && (spacing.Step < Hour || statistics.LengthTicks is > 0 and < Hour);
        Repeats = new RepeatedRows(series, statistics.Roles.Values.Length, isFinerThanHours, options, report);
        Sums = [.. series.Select(each => new HourSums(frame.StartTicks, frame.Hours, MinCoverage(each.Kind)))];
        Registers = [.. series.Zip(Sums, (each, sums) =>
            each.Kind == ValueKind.Register ? new RegisterSteps(sums, each, spacing.Step, options.TimeZone) : null)];
    }

    public ValueSeries[] Series { get; }

    public HourSums[] Sums { get; }

    public RegisterSteps?[] Registers { get; }

    public RepeatedRows Repeats { get; }

    public Occurrences Placeholders { get; } = new();

    /// <summary>The number of rows, after rows with the same time are merged.</summary>
    public int Count { get; private set; }

    /// <summary>The span of time that the rows cover, whether they have values or not.</summary>
    public (long From, long To) Extent { get; private set; } = (long.MaxValue, 0);

    public void Add(in TableRow row)
    {
        if (Repeats.IsHolding && row.Ticks != Repeats.Ticks)
            Book(Repeats.Take(), row.Ticks);
        Repeats.Add(row);
    }

    public void Finish()
    {
        Book(Repeats.Take(), long.MaxValue / 2);
        Array.ForEach(Registers, register => register?.Finish());
        Array.ForEach(Sums, sums => sums.Close());
    }

    /// <summary>
    /// The share of an hour that readings must cover. Unrecorded energy is unknown, but nine tenths of an hour give a fair mean power.
    /// </summary>
    private static double MinCoverage(ValueKind kind) => kind switch
    {
        ValueKind.Energy => 0.995,
        ValueKind.Temperature => 0,
        _ => 0.9,
    };

    private void Book(in TableRow row, long nextTicks)
    {
        var (from, to) = IntervalOf(row, nextTicks);
        if (row.LengthTicks > 0 && from < previousEnd)
        {
            throw report.Refuse(
                row.Line, "this period overlaps another one. Remove one of them. If the clocks went back here, give --timezone.");
        }
        for (var index = 0; index < Series.Length; index++)
        {
            var series = Series[index];
            var value = row.Values[series.ValueIndex];
            if (NumberText.IsPlaceholder(value) && !isCanonical)
            {
                Placeholders.Add(row.Line);
                value = double.NaN;
            }
            if (series.Kind == ValueKind.Temperature && !double.IsNaN(value))
                value = screenCelsius(WeatherChoice.ToCelsius(value, series.Unit));
            var (start, end) = series.Kind switch
            {
                ValueKind.Register => (row.Ticks + row.LengthTicks, row.Ticks + row.LengthTicks),
                ValueKind.Temperature => (row.Ticks, row.Ticks + 1),
                _ when from < to => (from, to),
                _ => HeldUntilNextRow(series, value, row.Ticks, nextTicks),
            };

            // An empty first row only marks where the first interval starts.
            var onlyOpens = stampsAreEnds && Count == 0 && double.IsNaN(value) && nextTicks - row.Ticks <= Hour;
            Extent = (Math.Min(Extent.From, onlyOpens ? end : start), Math.Max(Extent.To, end));
            if (Registers[index] is { } register)
                register.Add(start, value, row.Line);
            else if (!double.IsNaN(value))
                Sums[index].Add(start, end, Amount(series, value, end - start));

            // An estimated register reading spoils the interval before it and the one after it.
            if (row.IsEstimated && !double.IsNaN(value) && series.Kind != ValueKind.Temperature)
            {
                var reach = series.Kind == ValueKind.Register ? spacing.Step : 0;
                Sums[index].MarkEstimated(start - reach, end + reach);
            }
        }
        previousTicks = row.Ticks;
        previousEnd = to;
        Count++;
    }

    private static double Amount(ValueSeries series, double value, long ticks) => series.Kind switch
    {
        ValueKind.Energy => value * series.Unit.Scale,
        ValueKind.Power => value * series.Unit.Scale * ticks / Hour,
        _ => value / Hour,
    };

    /// <summary>The interval that a row covers. It is empty if the rows are irregular and the neighbouring row is too far away.</summary>
    private (long From, long To) IntervalOf(in TableRow row, long nextTicks)
    {
        if (row.LengthTicks > 0 || isCanonical)
            return (row.Ticks, row.Ticks + (isCanonical ? Hour : row.LengthTicks));
        var neighbour = stampsAreEnds ? previousTicks : nextTicks;
        var gap = Math.Abs(neighbour - row.Ticks);
        if (!spacing.IsRegular)
        {
            neighbour = gap <= Math.Min(8 * spacing.Step, Hour + RowSpacing.Slack(Hour)) ? neighbour : row.Ticks;
            return stampsAreEnds ? (neighbour, row.Ticks) : (row.Ticks, neighbour);
        }

        var step = Math.Min(spacing.StepAt(stampsAreEnds ? row.Ticks - 1 : row.Ticks), Hour);
        var own = frame.Snap(row.Ticks, step);
        neighbour = gap <= step + step / 4 ? frame.Snap(neighbour, step) : own + (stampsAreEnds ? -step : step);
        var (from, to) = stampsAreEnds ? (neighbour, own) : (own, neighbour);

        // Two timestamps may snap to the same instant. Each keeps an interval of at least one tick, so that its energy is not lost.
        from = Math.Max(from, previousEnd);
        return (from, Math.Max(to, from + 1));
    }

    /// <summary>
    /// Some logs record only changes. A power then holds until the next row, if that comes within an hour, or within a day for a power of
    /// zero.
    /// </summary>
    private (long, long) HeldUntilNextRow(ValueSeries series, double value, long ticks, long nextTicks) =>
        series.Kind == ValueKind.Power && !stampsAreEnds && nextTicks - ticks <= (value == 0 ? TimeSpan.TicksPerDay : Hour)
            ? (ticks, nextTicks)
            : (ticks, ticks);
}
