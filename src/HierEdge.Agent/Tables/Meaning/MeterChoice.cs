using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Layouts;
using HierEdge.Agent.Tables.Rows;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Meaning;

/// <summary>Chooses the series that are electricity, and finds the unit of each and whether it is energy, power or a register.</summary>
internal sealed class MeterChoice(RowStatistics statistics, TableOptions options, bool isCanonical, ColumnPicks picks, TableReport report)
{
    public const string AddsAllColumns = "a forecast adds all columns up. If one of them is exported energy or repeats another, "
        + "name only the right columns with --column.";

    private const string HoldsText = "they hold text";

    private readonly Unit? fileUnit = TableRemarks.UnitOf(statistics.Roles);

    public List<ValueSeries> Choose(List<ValueSeries> all)
    {
        var chosen = options.Columns.Count > 0 ? picks.NamedByUser() : ElectricityOnly(all);
        chosen.ForEach(series => CheckCells(series, statistics.Roles, report));
        if (isCanonical)
        {
            WarnOfUnlikelyKwh(chosen);
            return chosen;
        }

        // Whether a column is a meter at all is asked before whether it is a register.
        if (chosen.Exists(series => series is { Doubt: not null, Trend: { IsAmbiguous: true, IsRegister: false } }))
            throw MeterEvidence.RefuseDoubts(chosen, picks, report);
        var hasRegisters = chosen.Any(series => series.Trend.IsRegister && series.ColumnKind.Unit?.Quantity != Quantity.Power);
        return WithoutCoarse([.. chosen.Select(series =>
            Interpret(series, series.ColumnKind.Unit is { IsElectrical: true } own ? own : fileUnit, hasRegisters))]);
    }

    public void NoteValues(List<ValueSeries> chosen)
    {
        if (isCanonical)
            return;
        foreach (var alike in chosen.GroupBy(Describe))
            report.Add($"the values of {MeterEvidence.Labels(alike)} {alike.Key.Text}", alike.Key.IsGuess);
        if (options.Columns.Count == 0 && chosen.Count > 1
            && (chosen.Any(series => series.ColumnKind.SaysExport) || chosen.DistinctBy(series => series.Kind).Count() > 1))
        {
            report.Warn(AddsAllColumns);
        }
    }

    public static InputException RefuseRegister(ValueSeries series, TableReport report) => report
        .Refuse($"{series.Label} may be a cumulative register or energy per interval. Give --values register or --values energy.")
        .With(
            new("To read the rises of a register", "--values", "register"),
            new("To read each number as energy used", "--values", "energy"));

    public static void CheckCells(ValueSeries series, ColumnRoles roles, TableReport report)
    {
        if (series.Group.BadCells[series.ValueIndex] is var (line, column, cell))
        {
            throw report.Refuse(line, column, $"{cell} under {series.Label} is not a finite number like the others. "
                + "Correct it, or leave the cell empty."
                + (NumberText.IsNumber(cell.Trim('\'')) ? " If the decimal mark was misread, give --decimal." : ""));
        }
        if (roles is { Layout.Header: { } header, Time.Slots: null } && series.Column.Title.Length == 0 && roles.Values.Length > 1)
            throw report.Refuse(header.Line, series.Column.Index + 1, "this column has no name. Give it one, such as floor1/hvac.");
    }

    /// <summary>
    /// Whether a column is like "Start reading". A register is taken to be read at the end of its row's period, so such a column would be
    /// a period late.
    /// </summary>
    private bool IsOpeningReading(ValueSeries series, List<ValueSeries> all) =>
        statistics.Roles.Time.GivesLengths && series.Trend.IsRegister && Keywords.Start.AreIn(series.Column.Title)
        && all.Exists(other => other != series && Keywords.End.AreIn(other.Column.Title));

    private List<ValueSeries> ElectricityOnly(List<ValueSeries> all)
    {
        var hasValues = all.Exists(series => series.ColumnKind.IsElectricity && series.Trend.Count > 0);
        var hasKnownUnit = all.Exists(series => series.ColumnKind.IsElectricity && !NeedsPowerUnit(series));
        var byReason = all.ToLookup(series =>
            series.Trend.Count == 0 && series.Group.BadCells[series.ValueIndex] is not null && all.Count > 1 ? HoldsText
            : isCanonical ? null
            : series.Trend.Count == 0 && hasValues ? "they are empty"
            : !series.ColumnKind.IsElectricity ? "they do not seem to be electricity use"
            : IsOpeningReading(series, all) ? "they repeat the reading of the row before"
            : NeedsPowerUnit(series) && hasKnownUnit ? "they seem to be power but have no unit"
            : null);
        if (statistics.Roles.Unused.Where(column => column.Kind != CellKind.Empty).ToList() is [_, ..] unused)
            report.Warn($"columns that hold no readings are left out: {TableReport.List(unused.Select(column => column.Label))}.");
        foreach (var reason in byReason)
        {
            if (reason.Key is not null)
                MeterEvidence.WarnLeftOut(reason, reason.Key, report);
        }
        var meters = isCanonical ? [.. byReason[null]] : MeterEvidence.Weigh([.. byReason[null]], report);
        if (!isCanonical && meters is [var only] && HeadingAgainst(only) is { } heading)
        {
            throw report.Refuse($"the line {TableReport.Quote(heading.Replace('\t', ' '))} above the table says that {only.Label} is not "
                + "electricity use. To read it all the same, name it with --column.").With(picks.EachOf(meters, besides: []));
        }
        if (meters.Count > 0)
            return meters;
        if (byReason[HoldsText].FirstOrDefault() is { } text)
            CheckCells(text, statistics.Roles, report);
        throw report.Refuse("no column seems to be electricity use. Name the right one with --column, and give its --unit.")
            .With(picks.EachOf(all, besides: []));
    }

    /// <summary>A title such as "Value" or "Consumption" leaves it to the lines above the table to say what is measured.</summary>
    private string? HeadingAgainst(ValueSeries series) =>
        Keywords.Electricity.AreIn(series.Name) || RepeatedMeters.OwnName(series).Length > 0 ? null
        : TableRemarks.HeadingOfOtherMedium(statistics.Roles.Layout)
            ?? ((series.ColumnKind.Unit ?? fileUnit) is null ? TableRemarks.HeadingOfTemperature(statistics.Roles.Layout) : null);

    private bool NeedsPowerUnit(ValueSeries series) => series.ColumnKind.Unit is null && (series.ColumnKind.SaysPower || IsDemand(series))
        && options is { Unit: null, Values: null } && !series.Trend.IsRegister && fileUnit is null;

    /// <summary>
    /// Whether a column titled "demand" may be power. With hourly rows it does not matter, because kW and kWh are then the same number.
    /// </summary>
    private bool IsDemand(ValueSeries series) => Keywords.Demand.AreIn(series.Column.Title) && !Keywords.Energy.AreIn(series.Column.Title)
        && statistics.Groups[series.Group.Index].Spacing.Step is > 0 and < TimeSpan.TicksPerHour;

    private ValueSeries Interpret(ValueSeries series, Unit? stated, bool hasRegisters)
    {
        if (NeedsPowerUnit(series))
        {
            throw report.Refuse($"{series.Label} seems to be power, but has no unit. Give --unit W or --unit kW, or --values energy.").With(
                new("To read it as kW", "--unit", "kW"),
                new("To read it as W", "--unit", "W"),
                new("To read it as kWh", "--values", "energy"));
        }
        var unit = options.Unit ?? stated;
        var kind = options.Values ?? (unit?.Quantity == Quantity.Power ? ValueKind.Power : EnergyOrRegister(series, hasRegisters));
        var quantity = kind == ValueKind.Power ? Quantity.Power : Quantity.Energy;

        // --values overrules the quantity in a title, but the unit keeps its prefix, such as kilo or mega.
        if (unit?.Quantity != quantity)
            unit = Array.Find(Unit.Electrical, each => each.Quantity == quantity && each.Scale == (unit?.Scale ?? 1));
        return unit is not null
            ? series with { Kind = kind, Unit = unit }
            : throw report.Refuse($"--values does not fit the unit of {series.Label}. Give --unit.");
    }

    private ValueKind EnergyOrRegister(ValueSeries series, bool hasRegisters)
    {
        var trend = series.Trend;
        var fitsItsTitle = series.ColumnKind.SaysRegister && (trend.OnlyClimbs || trend.IsAmbiguous);
        if (trend.IsRegister || (trend.IsFlat && hasRegisters) || fitsItsTitle)
            return ValueKind.Register;
        return !trend.IsAmbiguous ? ValueKind.Energy : throw RefuseRegister(series, report);
    }

    private List<ValueSeries> WithoutCoarse(List<ValueSeries> chosen)
    {
        // A register that is logged only when it changes may have few rows, beside others that have many.
        bool IsCoarse(ValueSeries series) => !statistics.Roles.Time.GivesLengths && statistics.Groups[series.Group.Index].Spacing.IsCoarse;
        if (chosen.TrueForAll(IsCoarse) && !chosen.Exists(IsSlowRegister))
            throw report.RefuseCoarse("the rows are mostly more than an hour apart");
        var isLeftOut = chosen.ToLookup(series => IsCoarse(series) && series.Kind != ValueKind.Register);
        if (isLeftOut.Contains(true))
        {
            report.Warn("these meters are left out, because their rows are more than an hour apart: "
                + $"{TableReport.List(isLeftOut[true].Select(series => series.Label))}.");
        }
        return [.. isLeftOut[false]];
    }

    /// <summary>Whether a register is read at least twice a day. Its hours are then spread, as they are on a gateway.</summary>
    private bool IsSlowRegister(ValueSeries series) =>
        series.Kind == ValueKind.Register && statistics.Groups[series.Group.Index].Spacing.Step is > 0 and <= 12 * TimeSpan.TicksPerHour;

    /// <summary>Words how a series is read. The reading is a guess if neither the user nor the file's words state it.</summary>
    private (string Text, bool IsGuess) Describe(ValueSeries series)
    {
        var isFoundRegister = series.Kind == ValueKind.Register && options.Values is null;
        var hasOwnUnit = options.Unit is not null || series.ColumnKind.Unit is { IsElectrical: true };
        var text = $"are read as {series.ValuesInWords}"
            + (isFoundRegister ? ", because they only rise. If that is wrong, give --values." : ".")
            + (hasOwnUnit ? ""
                : fileUnit is null ? " The file gives no unit, so this one is assumed. If it is wrong, give --unit."
                : " The unit is taken from a line above the table. If it is wrong, give --unit.");
        return (text, (isFoundRegister && !series.ColumnKind.SaysRegister) || (!hasOwnUnit && fileUnit is null));
    }

    private void WarnOfUnlikelyKwh(List<ValueSeries> chosen)
    {
        // A column called m3 is usually the meter after m1 and m2, and not cubic metres.
        string[] suspects = [.. chosen
            .Where(series => series.Name.Split('/')[^1] is not ("m3" or "M3"))
            .Where(series => (series.ColumnKind.Unit ?? Unit.Kwh) != Unit.Kwh || series.ColumnKind.IsTemperature
                || (series.Trend is { IsRegister: true } trend && trend.First > 1000 * trend.TypicalRise))
            .Select(series => series.Label)];
        if (suspects.Length > 0 && !options.ListsEveryNode)
        {
            report.Warn("the table has the form that HierEdge writes, so every column is read as kWh per hour. These columns do not look "
                + $"like that: {TableReport.List(suspects)}. "
                + "To read one in another way, name it with --column and give --values or --unit.");
        }
    }
}
