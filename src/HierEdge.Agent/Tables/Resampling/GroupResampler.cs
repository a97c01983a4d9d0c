using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Meaning;
using HierEdge.Agent.Tables.Rows;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Resampling;

/// <summary>Gives each row of one group its interval, and books its values into hours.</summary>
internal sealed class GroupResampler
{
    private const long Hour = TimeSpan.TicksPerHour;

    private readonly RowSpacing cadence;
    private readonly HourFrame frame;
    private readonly TableReport report;
    private readonly Func<double, double> screenCelsius;
    private readonly bool isCanonical, stampsAreEnds;
    private long previousTicks, previousEnd;

    public GroupResampler(ValueSeries[] series, RowStatistics survey, HourFrame frame, TableOptions options, bool isCanonical, TableReport report)
    {
        (Series, this.frame, this.isCanonical, this.report, screenCelsius) = (series, frame, isCanonical, report, options.ScreenCelsius);
        (cadence, stampsAreEnds) = (survey.Groups[series[0].Group.Index].Spacing, options.Stamps == StampSide.End);
        var isFinerThanHours = !isCanonical && (cadence.Step < Hour || survey.LengthTicks is > 0 and < Hour);
        Repeats = new RepeatedRows(series, survey.Roles.Values.Length, isFinerThanHours, options, report);
        Sums = [.. series.Select(each => new HourSums(frame.StartTicks, frame.Hours, MinCoverage(each.Kind)))];
        Registers = [.. series.Zip(Sums, (each, sums) =>
            each.Kind == ValueKind.Register ? new RegisterSteps(sums, each, cadence.Step, options.TimeZone) : null)];
    }

    public ValueSeries[] Series { get; }

    public HourSums[] Sums { get; }

    public RegisterSteps?[] Registers { get; }

    public RepeatedRows Repeats { get; }

    public Occurrences Placeholders { get; } = new();

    /// <summary>The rows, once repeats are merged.</summary>
    public int Count { get; private set; }

    /// <summary>The time that the rows speak of, with or without values.</summary>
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

    /// <summary>Energy that was not recorded is unknown, but nine tenths of an hour give a fair mean power.</summary>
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
            throw report.Refuse(row.Line, "this period overlaps another. Remove one of them or, if the clocks went back, give --timezone.");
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
            Extent = (Math.Min(Extent.From, start), Math.Max(Extent.To, end));
            if (Registers[index] is { } register)
                register.Add(start, value, row.Line);
            else if (!double.IsNaN(value))
                Sums[index].Add(start, end, Amount(series, value, end - start));
        }
        (previousTicks, previousEnd) = (row.Ticks, to);
        Count++;
    }

    private static double Amount(ValueSeries series, double value, long ticks) => series.Kind switch
    {
        ValueKind.Energy => value * series.Unit.Scale,
        ValueKind.Power => value * series.Unit.Scale * ticks / Hour,
        _ => value / Hour,
    };

    /// <summary>Empty if the rows are irregular and its neighbour is too far to say.</summary>
    private (long From, long To) IntervalOf(in TableRow row, long nextTicks)
    {
        if (row.LengthTicks > 0 || isCanonical)
            return (row.Ticks, row.Ticks + (isCanonical ? Hour : row.LengthTicks));
        var neighbour = stampsAreEnds ? previousTicks : nextTicks;
        var gap = Math.Abs(neighbour - row.Ticks);
        if (!cadence.IsRegular)
        {
            neighbour = gap <= Math.Min(8 * cadence.Step, Hour + RowSpacing.Slack(Hour)) ? neighbour : row.Ticks;
            return stampsAreEnds ? (neighbour, row.Ticks) : (row.Ticks, neighbour);
        }

        var step = Math.Min(cadence.StepAt(stampsAreEnds ? row.Ticks - 1 : row.Ticks), Hour);
        var own = frame.Snap(row.Ticks, step);
        neighbour = gap <= step + step / 4 ? frame.Snap(neighbour, step) : own + (stampsAreEnds ? -step : step);
        var (from, to) = stampsAreEnds ? (neighbour, own) : (own, neighbour);

        // Two stamps may snap to one instant, and neither may lose its energy.
        from = Math.Max(from, previousEnd);
        return (from, Math.Max(to, from + 1));
    }

    /// <summary>Where only changes are logged, a power holds until the next: for an hour, or for a day if it is zero.</summary>
    private (long, long) HeldUntilNextRow(ValueSeries series, double value, long ticks, long nextTicks) =>
        series.Kind == ValueKind.Power && !stampsAreEnds && nextTicks - ticks <= (value == 0 ? TimeSpan.TicksPerDay : Hour)
            ? (ticks, nextTicks)
            : (ticks, ticks);
}
