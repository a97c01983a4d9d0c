using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Layouts;
using HierEdge.Agent.Tables.Rows;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Meaning;

/// <summary>Column meaning: which series are electricity, and whether each is energy, power or a register, in what unit.</summary>
internal sealed class MeterChoice(RowStatistics survey, TableOptions options, bool isCanonical, TableReport report)
{
    private readonly Unit? fileUnit = PreambleUnit.Find(survey.Roles);

    public List<ValueSeries> Choose(List<ValueSeries> all)
    {
        var chosen = options.Columns.Count > 0 ? NamedByUser(all) : ElectricityOnly(all);
        chosen.ForEach(series => CheckCells(series, survey.Roles, report));
        if (isCanonical)
        {
            WarnOfUnlikelyKwh(chosen);
            return chosen;
        }

        var hasRegisters = chosen.Any(series => series.Trend.IsRegister && series.ColumnKind.Unit?.Quantity != Quantity.Power);
        chosen = [.. chosen.Select(series =>
            Interpret(series, series.ColumnKind.Unit is { IsElectrical: true } own ? own : fileUnit, hasRegisters))];
        chosen = WithoutCoarse(chosen);
        foreach (var alike in chosen.GroupBy(series => Describe(series)))
            report.Note($"{TableReport.List(alike.Select(series => series.Label))}: {alike.Key}.");
        if (options.Columns.Count == 0 && chosen.Count > 1
            && (chosen.Any(series => series.ColumnKind.SaysExport) || chosen.DistinctBy(series => series.Kind).Count() > 1))
        {
            report.Note("a forecast adds all columns up. If one is export, or repeats another, pick with --column.");
        }
        return chosen;
    }

    public static void CheckCells(ValueSeries series, ColumnRoles shape, TableReport report)
    {
        if (series.Group.BadCells[series.ValueIndex] is var (line, column, cell))
        {
            throw report.Refuse(line, column, $"{cell} under {series.Label} is not a finite number like the others. "
                + "Correct it, or leave the cell empty."
                + (NumberText.IsNumber(cell.Trim('\'')) ? " --decimal sets the decimal mark." : ""));
        }
        if (shape is { Layout.Header: { } header, Time.Slots: null } && series.Column.Title.Length == 0 && shape.Values.Length > 1)
            throw report.Refuse(header.Line, series.Column.Index + 1, "this column has no name. Give it one, such as floor1/hvac.");
    }

    private List<ValueSeries> NamedByUser(List<ValueSeries> all) => [.. options.Columns.SelectMany(pick =>
    {
        bool Is(string text) => text.Equals(NameText.Normalize(pick.Header), StringComparison.OrdinalIgnoreCase);
        Func<ValueSeries, bool>[] ways =
        [
            series => series.Name == pick.Header,
            series => Is(series.Name) || Is(NodeNames.Of(series)) || Is(series.Column.Title),
            series => series.Group.Names.Any(Is) && (series.ColumnKind.IsElectricity || survey.Roles.Values.Length == 1),
            series => Is($"{series.Column.Index + 1}"),
        ];
        var found = ways.Select(way => all.Where(way).ToList()).FirstOrDefault(matches => matches.Count > 0)
            ?? throw report.Refuse($"--column: there is no {TableReport.Quote(pick.Header)}. "
                + $"Choose from {TableReport.List(all.Select(series => series.Label))}, or give a column's number.");
        return found.Count == 1 || pick.Node is null
            ? found.Select(series => series with { Node = pick.Node ?? "" })
            : throw report.Refuse($"--column: {TableReport.Quote(pick.Header)} fits {found.Count} columns: "
                + $"{TableReport.List(found.Select(series => series.Label))}. Name one of them, or give its number.");
    }).DistinctBy(series => (series.Group, series.ValueIndex, series.Node))];

    /// <summary>A register in a row with a period is read at its end, so "Start reading" would come a period late.</summary>
    private bool IsOpeningReading(ValueSeries series, List<ValueSeries> all) =>
        survey.Roles.Time.GivesLengths && series.Trend.IsRegister && Keywords.Start.AreIn(series.Column.Title)
        && all.Exists(other => other != series && Keywords.End.AreIn(other.Column.Title));

    private List<ValueSeries> ElectricityOnly(List<ValueSeries> all)
    {
        var hasValues = all.Exists(series => series.ColumnKind.IsElectricity && series.Trend.Count > 0);
        var hasKnownUnit = all.Exists(series => series.ColumnKind.IsElectricity && !NeedsPowerUnit(series));
        var byReason = all.ToLookup(series =>
            series.Trend.Count == 0 && series.Group.BadCells[series.ValueIndex] is not null && all.Count > 1 ? "text"
            : isCanonical ? ""
            : series.Trend.Count == 0 && hasValues ? "empty"
            : !series.ColumnKind.IsElectricity ? "not electricity used"
            : IsOpeningReading(series, all) ? "the previous row's reading"
            : NeedsPowerUnit(series) && hasKnownUnit ? "power with no unit"
            : "");
        if (survey.Roles.Unused.Where(column => column.Kind != CellKind.Empty).ToList() is [_, ..] unused)
            report.Note($"left out, as not readings: {TableReport.List(unused.Select(column => column.Label))}.");
        foreach (var reason in byReason.Where(reason => reason.Key.Length > 0))
            report.Note($"left out, as {reason.Key}: {TableReport.List(reason.Select(each => each.Label))} (--column overrides).");
        if (!byReason.Contains(""))
        {
            byReason["text"].Take(1).ToList().ForEach(series => CheckCells(series, survey.Roles, report));
            throw report.Refuse("no column seems to be electricity used. Pick one with --column, and give its --unit.");
        }
        return [.. byReason[""]];
    }

    private bool NeedsPowerUnit(ValueSeries series) => series.ColumnKind.Unit is null && (series.ColumnKind.SaysPower || IsDemand(series))
        && options is { Unit: null, Values: null } && !series.Trend.IsRegister && fileUnit is null;

    /// <summary>Over whole hours, kW and kWh are the same number.</summary>
    private bool IsDemand(ValueSeries series) => Keywords.Demand.AreIn(series.Column.Title) && !Keywords.Energy.AreIn(series.Column.Title)
        && survey.Groups[series.Group.Index].Spacing.Step is > 0 and < TimeSpan.TicksPerHour;

    private ValueSeries Interpret(ValueSeries series, Unit? stated, bool hasRegisters)
    {
        if (NeedsPowerUnit(series))
            throw report.Refuse($"{series.Label} seems to be power, but has no unit. Give --unit W or --unit kW, or --values energy.");
        var unit = options.Unit ?? stated;
        var kind = options.Values ?? (unit?.Quantity == Quantity.Power ? ValueKind.Power : EnergyOrRegister(series, hasRegisters));
        var quantity = kind == ValueKind.Power ? Quantity.Power : Quantity.Energy;

        // --values overrules a header, but keeps its kilo or mega.
        if (unit?.Quantity != quantity)
            unit = Array.Find(Unit.Electrical, each => each.Quantity == quantity && each.Scale == (unit?.Scale ?? 1));
        return unit is not null
            ? series with { Kind = kind, Unit = unit }
            : throw report.Refuse($"--values does not fit the unit of {series.Label}. Give --unit.");
    }

    private ValueKind EnergyOrRegister(ValueSeries series, bool hasRegisters)
    {
        var moves = series.Trend;
        if (moves.IsRegister || (moves.IsFlat && hasRegisters) || (series.ColumnKind.SaysRegister && (moves.OnlyClimbs || moves.IsAmbiguous)))
            return ValueKind.Register;
        return !moves.IsAmbiguous ? ValueKind.Energy : throw report.Refuse(
            $"{series.Label} may be a cumulative register or energy per interval. Give --values register or --values energy.");
    }

    private List<ValueSeries> WithoutCoarse(List<ValueSeries> chosen)
    {
        // A register that is logged only when it changes may have few rows, beside others that have many.
        bool IsCoarse(ValueSeries series) => !survey.Roles.Time.GivesLengths && survey.Groups[series.Group.Index].Spacing.IsCoarse;
        if (chosen.TrueForAll(IsCoarse))
            throw report.RefuseCoarse("its rows are mostly more than an hour apart");
        var isLeftOut = chosen.ToLookup(series => IsCoarse(series) && series.Kind != ValueKind.Register);
        if (isLeftOut.Contains(true))
            report.Note($"left out, as rows are over an hour apart: {TableReport.List(isLeftOut[true].Select(series => series.Label))}.");
        return [.. isLeftOut[false]];
    }

    private string Describe(ValueSeries series)
    {
        var reading = series.Kind switch
        {
            ValueKind.Power => $"power in {series.Unit.Name}",
            ValueKind.Register => $"a cumulative register in {series.Unit.Name}",
            _ => $"{series.Unit.Name} per interval",
        };
        return reading
            + (series.Kind == ValueKind.Register && options.Values is null ? ", as it only climbs (--values overrides)" : "")
            + (options.Unit is not null || series.ColumnKind.Unit is { IsElectrical: true } ? ""
                : fileUnit is null ? "; the file gives no unit, so that is assumed (--unit overrides)"
                : "; the unit is from above the table (--unit overrides)");
    }

    private void WarnOfUnlikelyKwh(List<ValueSeries> chosen)
    {
        // After m1 and m2, m3 is a meter and not cubic metres.
        string[] suspects = [.. chosen
            .Where(series => series.Name.Split('/')[^1] is not ("m3" or "M3"))
            .Where(series => (series.ColumnKind.Unit ?? Unit.Kwh) != Unit.Kwh || series.ColumnKind.IsTemperature
                || (series.Trend is { IsRegister: true } moves && moves.First > 1000 * moves.TypicalRise))
            .Select(series => series.Label)];
        if (suspects.Length > 0 && !options.ListsEveryNode)
        {
            report.Note($"this is a canonical table, so every column is read as kWh per hour, even {TableReport.List(suspects)}. "
                + "If that is wrong, give --values or --unit, which apply to the columns that --column picks.");
        }
    }
}
