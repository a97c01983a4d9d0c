using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Layouts;
using HierEdge.Agent.Tables.Meaning;
using HierEdge.Agent.Tables.Rows;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Tables.Calendars;

/// <summary>
/// Chooses the meters of a daily, monthly or yearly table as those of an hourly one are chosen. Unlike hours, such a table may be of gas
/// or anything else that is billed, and it keeps its unit.
/// </summary>
internal sealed class CalendarColumns
{
    /// <summary>Use may well rise for fewer steps in a row than this, but over a whole year of months it seldom does.</summary>
    private const int MinRegisterSteps = 12;

    /// <summary>From this many steps on, large values that only rise may be a register, so the user is asked.</summary>
    private const int MinDoubtfulSteps = 8;

    private readonly TableOptions options;
    private readonly TableReport report;
    private readonly ColumnPicks picks;

    public CalendarColumns(DatedRows rows, TableOptions options, TableReport report)
    {
        this.options = options;
        this.report = report;
        if (options.Values == ValueKind.Power || options.Unit?.Quantity == Quantity.Power)
            throw report.Refuse("power can be read only from rows that are an hour apart or closer. Leave out --values and --unit.");
        var group = new RowGroup(0, [], "", rows.Columns.Length, new LocalTimes(TimeZoneInfo.Utc, stampsAreEnds: false));
        List<ValueSeries> all = [.. rows.Columns.Select((column, index) => new ValueSeries(
            group, index, new TableColumn(column.Index, column.Title, "", CellKind.Number, null), column.Title, ColumnKind.Of(column.Title),
            default) { Evidence = ColumnKind.Of(column.Title).Evidence })];
        picks = new ColumnPicks(all, options, report);
        Candidates = options.Columns.Count > 0 ? picks.NamedByUser() : ByTitle(all);
        if (Candidates.Count == 0)
            throw report.Refuse(rows.Header.Line, "no column other than the date holds numbers. Add a column for each meter.");
    }

    /// <summary>The columns whose titles allow them to be meters. Only these need to be read.</summary>
    public List<ValueSeries> Candidates { get; }

    /// <summary>Turns the candidates' numbers into the use of each meter.</summary>
    /// <param name="frame">The table's first date and step.</param>
    /// <param name="numbers">Each candidate's number in each step.</param>
    /// <param name="readsAtEnd">Whether a register is read at the end of its row's step, and not at the start.</param>
    public CalendarTable Choose(CalendarTable frame, double[][] numbers, bool readsAtEnd)
    {
        var byColumn = Candidates.Zip(numbers).DistinctBy(each => each.First.ValueIndex)
            .ToDictionary(each => each.First.ValueIndex, each => each.Second);
        var meters = Candidates.ConvertAll(series => Measure(series, byColumn[series.ValueIndex], frame));
        if (options.Columns.Count == 0)
            meters = MeterEvidence.Weigh(meters, report);
        var hasOneUnit = options.Unit is null
            && meters.Select(series => series.ColumnKind.Unit).Where(unit => unit is { IsElectrical: true }).Distinct().Count() < 2;
        meters = meters.ConvertAll(series => series with
        {
            Kind = KindOf(series, frame.Step, isAlone: meters.Count == 1),
            Unit = hasOneUnit ? Unit.Kwh : options.Unit ?? series.ColumnKind.Unit ?? Unit.Kwh,
        });
        List<MeterAmounts> AmountsOf(List<ValueSeries> chosen) => chosen.ConvertAll(series =>
        {
            var use = UseOf(series, byColumn[series.ValueIndex], readsAtEnd);
            return new MeterAmounts(series, NodeOf(series, chosen.Count, hasOneUnit), () => use, series.RoundingKwh(rowsPerStep: 1));
        });

        (meters, var warnings) = DoubleCounting.Prevent(AmountsOf(meters), isCanonical: false, options, picks, report);
        warnings.ForEach(report.Warn);
        var amounts = AmountsOf(meters);
        Note(amounts, frame.Step, hasOneUnit, readsAtEnd);
        var total = MainMeter.ExactTotal(amounts, report);
        var byNode = amounts.GroupBy(meter => (meter.Node, meter.Series.Node.Length > 0 ? -1 : meter.Series.ValueIndex)).ToList();
        var columns = byNode.ConvertAll(node => node.Key.Node == NodePath.Root && total is not null ? total : MeterAmounts.Sum([.. node]));

        // The last reading of a register only closes the step before it.
        if (!readsAtEnd && meters.TrueForAll(series => series.Kind == ValueKind.Register))
            columns = columns.ConvertAll(column => column[..^1]);
        return new CalendarTable(frame.Start, frame.Step, [.. byNode.Select(node => node.Key.Node)], [.. columns]);
    }

    private static ValueSeries Measure(ValueSeries series, double[] numbers, CalendarTable frame)
    {
        var (trend, shape) = (new ValueTrend(), new ValueShape());
        foreach (var (row, number) in numbers.Index())
        {
            trend.Add(number);
            shape.Add(frame.DateOf(row).DayNumber * TimeSpan.TicksPerDay, number);
        }
        return series with { Trend = trend, Shape = shape };
    }

    private static string NodeOf(ValueSeries series, int meters, bool keepsUnit) =>
        series.Node.Length > 0 ? series.Node
        : meters > 1 && NodeNames.IsTotal(NodeNames.WithoutUnit(series.Name)) ? NodePath.Root
        : keepsUnit ? NodePath.Normalize(series.Name)
        : NodeNames.Of(series);

    private static double[] UseOf(ValueSeries series, double[] numbers, bool readsAtEnd)
    {
        // A register that falls was reset or replaced, and a zero is a reading that failed.
        double Rise(int to) => to > 0 && to < numbers.Length && numbers[to] >= numbers[to - 1] && numbers[to - 1] != 0
            ? Math.Round(numbers[to] - numbers[to - 1], 9)
            : double.NaN;
        return [.. numbers.Select((number, row) =>
            series.Unit.Scale * (series.Kind == ValueKind.Register ? Rise(readsAtEnd ? row : row + 1) : number))];
    }

    private static bool IsPath(ValueSeries series) => series.Name.Contains('/') && NodePath.IsValid(series.Name);

    /// <summary>Takes the columns of electricity. If there are none, it takes those of another medium, or else all but the costs.</summary>
    private List<ValueSeries> ByTitle(List<ValueSeries> all)
    {
        static bool IsCost(ValueSeries series) =>
            !IsPath(series) && (Keywords.Money.AreIn(Keywords.SplitTitle(series.Name)) || series.Name.AsSpan().ContainsAny("€$£"));
        static bool IsMedium(ValueSeries series) => !IsCost(series) && !series.ColumnKind.IsTemperature
            && (Keywords.Medium.AreIn(series.Name) || Keywords.Energy.AreIn(series.Name));
        static bool IsUse(ValueSeries series) => IsPath(series) || (!IsCost(series) && !Keywords.Billing.AreIn(series.Name)
            && series.ColumnKind is { IsElectricity: true, Unit: null or { Quantity: Quantity.Energy } });
        static bool IsDemand(ValueSeries series) =>
            !IsPath(series) && series.ColumnKind.Unit is null && Keywords.Demand.AreIn(series.Name) && !Keywords.Energy.AreIn(series.Name);

        // "Boiler" beside "Gas total" is gas too, so only a title that says electricity rules the other media out.
        var saysElectricity = all.Exists(series => IsUse(series) && series.Evidence >= Evidence.Title && !IsDemand(series));
        Predicate<ValueSeries>[] tests =
        [
            series => saysElectricity ? IsUse(series) && !IsDemand(series) : IsUse(series) || IsMedium(series),
            series => !IsCost(series),
            _ => true,
        ];
        var kept = tests.Select(all.FindAll).FirstOrDefault(found => found.Count > 0, []);
        foreach (var alike in all.Except(kept).GroupBy(IsCost))
            MeterEvidence.WarnLeftOut(alike, alike.Key ? "they seem to be costs" : "they do not seem to be the use of a meter", report);
        return kept.ConvertAll(series => IsPath(series) ? series with { Evidence = Evidence.Name }
            : series.ColumnKind.IsElectricity || !IsMedium(series) ? series
            : series with { Evidence = series.ColumnKind.Unit is null ? Evidence.Name : Evidence.Unit });
    }

    private ValueKind KindOf(ValueSeries series, CalendarStep step, bool isAlone)
    {
        var trend = series.Trend;
        if (options.Values is { } given)
            return given;
        if ((series.ColumnKind.SaysRegister || Keywords.Reading.AreIn(series.Name)) && trend is { OnlyClimbs: true, TypicalRise: > 0 })
            return ValueKind.Register;
        if (step == CalendarStep.Year || IsPath(series) || trend.Count < MinDoubtfulSteps || !(trend.IsRegister || trend.IsAmbiguous)
            || !trend.OnlyClimbs)
        {
            return ValueKind.Energy;
        }
        return trend is { IsRegister: true, Count: >= MinRegisterSteps } && (step == CalendarStep.Day || !isAlone)
            ? ValueKind.Register
            : throw MeterChoice.RefuseRegister(series, report);
    }

    private void Note(List<MeterAmounts> meters, CalendarStep step, bool hasOneUnit, bool readsAtEnd)
    {
        if (meters.FindAll(meter => meter.Series.Name != meter.Node) is [_, ..] renamed)
            report.Note($"columns are read as nodes: {TableReport.List(renamed.Select(each => $"{each.Series.Label} as {each.Node}"))}.");
        if (!hasOneUnit)
            report.Note("all amounts are converted to kWh.");
        if (meters.Select(meter => meter.Series).Where(series => series.Kind == ValueKind.Register).ToList() is [_, ..] registers)
        {
            report.Warn($"the values of {MeterEvidence.Labels(registers)} are taken to be readings of a register at the "
                + $"{(readsAtEnd ? "end" : "start")} of each {CalendarStamp.Name(step)}, and their rises are forecast. "
                + $"If they are not, give --values energy or --stamps {(readsAtEnd ? "start" : "end")}.");
        }
        if (options.Columns.Count == 0 && meters.Count > 1 && meters.Exists(meter => meter.Series.ColumnKind.SaysExport))
            report.Warn(MeterChoice.AddsAllColumns);
        var media = meters.Where(meter => !IsPath(meter.Series)).Select(meter => meter.Series.ColumnKind)
            .DistinctBy(kind => (kind.IsElectricity, kind.Unit?.Quantity == Quantity.Other));
        if (options.Columns.Count == 0 && media.Count() > 1)
            report.Warn("a forecast adds all columns up, but they may not all measure the same thing. Name the right ones with --column.");
    }
}
