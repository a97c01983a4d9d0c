using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Layouts;

/// <summary>The role of each column: time, name, unit or value.</summary>
/// <param name="Layout">The columns themselves.</param>
/// <param name="Time">The columns that give each row's time.</param>
/// <param name="Names">The columns that name each row's meter, in a table with a row for each meter and time.</param>
/// <param name="UnitColumn">The column that gives each row's unit.</param>
/// <param name="Values">
/// The columns that are read as numbers. In a table with a row for each day, one column stands for all the intervals.
/// </param>
/// <param name="Unused">The columns that have no role.</param>
internal sealed record ColumnRoles(
    TableLayout Layout, TimeColumns Time, TableColumn[] Names, TableColumn? UnitColumn, TableColumn[] Values, TableColumn[] Unused)
{
    public const int MaxNodes = 10_000;

    private const int ManyRows = 200;

    private static readonly Keywords NoReading = new("offline bad fault* fail* installed connected comm timeout pending inactive");

    /// <summary>The column that says whether a row is estimated.</summary>
    public TableColumn? Flag { get; init; }

    public static ColumnRoles Find(TableLayout layout, TableOptions options, TableReport report)
    {
        if (layout.Columns.Count(column => column.Kind == CellKind.Number && column.Index != layout.DateColumn) > MaxNodes
            || layout.Columns.Length > 2 * MaxNodes)
        {
            throw report.Refuse(layout.Header?.Line ?? layout.FirstLine,
                "the table has more columns than the limit of 10,000 nodes. Split the file.");
        }
        var time = new TimeColumns(layout, options, report);
        var slots = time.Slots?.All.SelectMany(slot => new[] { slot.Column.Index, slot.Flag?.Index ?? -1 }).ToHashSet() ?? [];
        TableColumn[] rest = [.. layout.Columns.Where(column => !time.Uses(column) && !slots.Contains(column.Index))];

        TableColumn[] units = [.. rest.Where(column => column.Kind == CellKind.Text && HoldsUnits(layout, column))];
        if (time.Slots is null && WithOwnUnits(layout, rest, units) is { } described)
            (rest, units) = (described, []);
        var unit = units.FirstOrDefault();
        TableColumn[] values = time.Slots is { All: [var slot, ..] }
            ? [slot.Column with { Title = "", Detail = slot.Column.Heading }]
            : [.. rest.Where(column => column != unit && HoldsValues(layout, column, options))];
        if (values.Length == 0)
            values = [.. rest.Where(column => Keywords.Value.AreIn(column.Title))];
        if (values.Length == 0)
        {
            throw report.Refuse(layout.FirstLine, "no meters were found, because no column other than the time holds numbers"
                + (rest.Length > 0 ? $" ({rest[^1].Label} has {TableReport.Quote(layout.Rows[0][rest[^1].Index])})" : "")
                + ". Add a column of kWh for each meter.");
        }

        TableColumn[] unused = [.. rest.Except(values).Where(column => column != unit)];
        TableColumn[] names = [.. unused.Where(column => HoldsNames(layout, column))];
        var flag = QualityFlags.OfRows(unused, values);
        return new ColumnRoles(layout, time, names, unit, values, [.. unused.Except(names).Where(other => other != flag)]) { Flag = flag };
    }

    /// <summary>
    /// Lists other ways to read the table, each with one more column taken as meter names. One of them may explain why times repeat.
    /// </summary>
    public IEnumerable<ColumnRoles> WithAnotherName() => Unused.Concat(Values.Length > 1 ? Values.Where(MayNumberMeters) : [])
        .Where(column => column.Kind != CellKind.Empty && !Keywords.Remark.AreIn(column.Title))
        .Where(column => column.Kind == CellKind.Text || IsMeterNumber(Layout, column) || MayNumberMeters(column))
        .Take(4)
        .Select(WithName);

    public ColumnRoles WithName(TableColumn name) => this with
    {
        Names = [.. Names.Append(name).OrderBy(column => column.Index)],
        Values = [.. Values.Where(column => column != name)],
        Unused = [.. Unused.Where(column => column != name)],
    };

    /// <summary>
    /// If several columns of numbers are each followed by a column with their one unit, gives each its unit, and drops those columns.
    /// </summary>
    private static TableColumn[]? WithOwnUnits(TableLayout layout, TableColumn[] columns, TableColumn[] units)
    {
        var unitAt = units.ToDictionary(
            unit => unit.Index - 1, unit => Cells(layout, unit).Where(cell => !NumberText.IsMissing(cell)).ToList());
        return units.Length < 2
            || unitAt.Any(unit => unit.Key < 0 || layout.Columns[unit.Key].Kind != CellKind.Number || unit.Value.Count != 1)
            ? null
            : [.. columns.Except(units).Select(column =>
                unitAt.TryGetValue(column.Index, out var unit) ? column.WithUnitBeside(unit[0]) : column)];
    }

    private bool MayNumberMeters(TableColumn column) =>
        (Layout.Header is null ? column == Values[0] : Keywords.Name.AreIn(column.Title) && !column.Title.Any(char.IsAsciiDigit))
        && Layout.Rows.All(row => row[column.Index].Length > 0 && row[column.Index].All(char.IsAsciiDigit));

    private static bool HoldsValues(TableLayout layout, TableColumn column, TableOptions options)
    {
        if (options.Columns.Any(pick => pick.Header.Equals(column.Title, StringComparison.OrdinalIgnoreCase)))
            return true;

        // An untitled column of numbers before the time holds row numbers.
        var isUntitled = layout.Header is not null && column.Title.Length == 0;
        if (column.Kind == CellKind.Number && (IsMeterNumber(layout, column) || CountsRows(layout, column)))
            return false;

        // A meter that was fitted later may have a text such as "Offline" in all of the first rows.
        if (column.Kind == CellKind.Text)
            return layout.Rows.Count >= ManyRows && Cells(layout, column).Count() == 1 && MayStartLater(layout, column);
        return column.Kind == CellKind.Number
            ? !isUntitled || column.Index > layout.DateColumn
            : column.Kind == CellKind.Empty && !isUntitled;
    }

    private static bool MayStartLater(TableLayout layout, TableColumn column) => !Keywords.Remark.AreIn(column.Title)
        && (Unit.Find(column.Heading) is ({ IsElectrical: true }, _) || NoReading.AreIn(Cells(layout, column).First()));

    private static bool CountsRows(TableLayout layout, TableColumn column) =>
        column.Index < layout.DateColumn && layout.Rows.Count > 2 && Unit.Find(column.Heading) is null
        && int.TryParse(layout.Rows[0][column.Index], out var first) && first <= 1
        && layout.Rows.Index().All(row => row.Item[column.Index] == $"{first + row.Index}");

    /// <summary>
    /// Whether a column holds meter numbers, which are long, whole and repeated. They must be longer still if the title is not a known
    /// word for a name.
    /// </summary>
    private static bool IsMeterNumber(TableLayout layout, TableColumn column)
    {
        if (layout.Columns.Length < 3 || layout.Columns[layout.DateColumn].Title == IsoStamp.ColumnTitle)
            return false;
        var isTitled = Keywords.Name.AreIn(column.Title) && !column.Title.Any(char.IsAsciiDigit)
            && Unit.Find(column.Heading) is null;
        return layout.Rows.All(row => row[column.Index].Trim('=', '"', '\'') is var code
                && code.Length >= (isTitled ? 6 : 12) && code.All(char.IsAsciiDigit))
            && (isTitled ? 10 : 2) * Cells(layout, column).Count() <= layout.Rows.Count;
    }

    /// <summary>A single letter under a title for a status is not a unit, because W is also the German status of a true value.</summary>
    private static bool HoldsUnits(TableLayout layout, TableColumn column) =>
        Keywords.Unit.AreIn(column.Title) && !Keywords.Name.AreIn(column.Title)
            ? Cells(layout, column).Take(50).Any(cell => Unit.Named(cell) is not null)
            : Cells(layout, column).All(cell => Unit.Named(cell) is { } unit
                && (cell.Length > 1 || (unit.IsElectrical && !Keywords.Remark.AreIn(column.Title))));

    private static bool HoldsNames(TableLayout layout, TableColumn column) => column.Kind == CellKind.Text
        && (IsTitledAsNames(column) || Cells(layout, column).All(NamesAKindOfReading))
        && 2 * Cells(layout, column).Count() <= Math.Max(layout.Rows.Count, 2);

    /// <summary>Whether a cell is like "Import (kW)". A unit alone does not count, because it may be a status letter.</summary>
    private static bool NamesAKindOfReading(string cell) =>
        Unit.Find(cell) is ({ IsElectrical: true }, _) && Unit.Named(cell) is null;

    private static bool IsTitledAsNames(TableColumn column) =>
        Keywords.Name.AreIn(column.Title) && !Keywords.Remark.AreIn(column.Title) && !Keywords.Split(column.Title).Contains("day");

    private static IEnumerable<string> Cells(TableLayout layout, TableColumn column) =>
        layout.Rows.Select(row => row[column.Index]).Where(cell => cell.Length > 0).Distinct();
}
