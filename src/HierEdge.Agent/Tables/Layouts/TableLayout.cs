using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Layouts;

/// <summary>A column as the header and the sample show it.</summary>
/// <param name="Index">The column's position, counted from 0.</param>
/// <param name="Title">The column's title, which is empty if it has none.</param>
/// <param name="Detail">The text between the title and the data, such as a unit.</param>
/// <param name="Kind">The kind of most of the column's cells.</param>
/// <param name="Suffix">The unit that follows the number in its cells, if one does.</param>
internal sealed record TableColumn(int Index, string Title, string Detail, CellKind Kind, string? Suffix)
{
    public string Label => Title.Length > 0 ? TableReport.Quote(Title) : $"column {Index + 1}";

    public string Heading => $"{Title} {Detail}";

    /// <summary>The unit that the next column gives for these numbers, if several columns have such a neighbour.</summary>
    public string? UnitBeside { get; private init; }

    public TableColumn WithUnitBeside(string unit) =>
        this with { UnitBeside = unit, Detail = $"{Detail.Replace($"({UnitBeside})", "")} ({unit})".Trim() };

    /// <summary>A cell without this column's unit.</summary>
    public ReadOnlySpan<char> Number(ReadOnlySpan<char> cell) =>
        Suffix is not null && cell.EndsWith(Suffix) ? cell[..^Suffix.Length].TrimEnd() : cell;

    /// <summary>This column with the unit that one of its cells has. The meters in a column of a trend log each have their own.</summary>
    public TableColumn WithUnitOf(string cell)
    {
        var unit = NumberText.UnitAfter(cell);
        var detail = Suffix is not null && Detail.EndsWith(Suffix, StringComparison.Ordinal) ? Detail[..^Suffix.Length] : Detail;
        return unit == Suffix ? this : this with { Suffix = unit, Detail = $"{detail} {unit}".Trim() };
    }

    /// <summary>Converts a cell whose unit has another prefix to the column's unit. Dashboards write 800 W after 1.2 kW.</summary>
    public double? InOwnUnit(ReadOnlySpan<char> cell, char decimalMark) =>
        Suffix is not null && NumberText.UnitAfter(cell.ToString()) is { } other
        && (Unit.Named(Suffix), Unit.Named(other)) is ({ IsElectrical: true } own, { } unit) && unit.Quantity == own.Quantity
        && NumberText.TryParse(cell[..^other.Length].TrimEnd(), decimalMark, out var number)
            ? number * unit.Scale / own.Scale
            : null;
}

/// <summary>Finds the table in a file: the lines above it, its header, its first row and its columns.</summary>
internal sealed class TableLayout
{
    private const int MaxHeaderRows = 5;

    public TableLayout(TableSample sample, TableReport report)
    {
        var rows = sample.Rows;
        if (rows.Count == 0)
            throw report.Refuse("the file is empty. It needs a header, and one row for each time.");
        Separator = sample.Separator;
        (DateColumn, NumericForm) = FindDates(rows) ?? throw NoDates(rows, report);

        var first = FindFirstRow(rows);
        var header = FindHeader(rows, first);

        // A row under the header whose date is damaged still counts as data, so that it is refused and not skipped.
        if (header >= 0 && rows.FindIndex(header + 1, first - header - 1, LooksLikeData) is >= 0 and var damaged)
            first = damaged;
        FirstLine = rows[first].Line;
        Header = header >= 0 ? rows[header] : null;
        Preamble = rows[..(header >= 0 ? header : first)];
        Rows = [.. rows.Skip(first).Where(IsDated)];
        Columns = Describe(header >= 0 ? rows[(header + 1)..first] : []);
    }

    public char Separator { get; }

    /// <summary>The column whose date marks a row of data.</summary>
    public int DateColumn { get; }

    /// <summary>How that column writes its dates, if as numbers.</summary>
    public NumericStamp? NumericForm { get; }

    public List<SampleRow> Preamble { get; }

    public SampleRow? Header { get; }

    public int FirstLine { get; }

    /// <summary>The sample's rows of data.</summary>
    public List<SampleRow> Rows { get; }

    public TableColumn[] Columns { get; }

    /// <summary>The median number of cells in a row, including the empty ones that spreadsheets leave at the end.</summary>
    public int UsualCells => Rows.Select(row => row.Cells.Length).Order().ElementAt(Rows.Count / 2);

    private static (int, NumericStamp?)? FindDates(List<SampleRow> rows)
    {
        var columns = Enumerable.Range(0, rows.Max(row => row.Width));
        var (column, count) = columns.Select(each => (each, rows.Count(row => row.HasDateAt(each)))).MaxBy(each => each.Item2);
        if (2 * count > rows.Count)
            return (column, null);

        // Any large number could be a time. So a column of numbers counts only if it is the first column, or its title names a time.
        var numeric =
            from each in columns.Take(50)
            let isTitled = rows.Take(50).Any(row => row.KindAt(each) == CellKind.Text && Keywords.Time.AreIn(row[each]))
            where isTitled || each == 0
            let numbers = rows.Where(row => row.KindAt(each) == CellKind.Number).Select(row => row[each]).ToList()
            where numbers.Count > count && (isTitled || numbers.Distinct().Skip(1).Any())
            let form = NumericStamp.Forms.FirstOrDefault(
                form => numbers.Count(form.Fits) >= 0.9 * numbers.Count - (numbers.Count > 3 ? 1 : 0))
            where form is not null
            orderby isTitled descending
            select ((int, NumericStamp?)?)(each, form);
        return numeric.FirstOrDefault() ?? (count > 0 ? (column, null) : null);
    }

    private static InputException NoDates(List<SampleRow> rows, TableReport report)
    {
        if (rows.Count == 1)
            return report.Refuse("there are no rows below the header. Add a row for each time.");
        var row = rows.Skip(1).FirstOrDefault(row => row.Cells.Any(cell => NumberText.IsNumber(cell))) ?? rows[1];
        if (row[0] is ['1' or '2', '9' or '0', _, _] or ['1' or '2', '9' or '0', _, _, '-' or '/', _, _] && row.Width < 4)
            return report.RefuseCoarse($"line {row.Line} has {TableReport.Quote(row[0])} where a date and time should be");
        return report.Refuse(row.Line, column: 1, $"{TableReport.Quote(row[0])} is not a timestamp, and no other column has one. "
            + $"Write times like {IsoStamp.Example}, and separate the cells with commas, semicolons or tabs.");
    }

    private bool IsDated(SampleRow row) => NumericForm?.Fits(row[DateColumn]) ?? row.HasDateAt(DateColumn);

    private IEnumerable<int> OtherCells(SampleRow row) => Enumerable.Range(0, row.Width).Where(column => column != DateColumn);

    private bool HasNumber(SampleRow row) => OtherCells(row).Any(column => row.KindAt(column) == CellKind.Number);

    private bool LooksLikeData(SampleRow row) => row[DateColumn] is [>= '0' and <= '9', ..] && HasNumber(row);

    /// <summary>
    /// Finds the first row of data. Lines above a table may hold dates too, but seldom with a number and in two rows in a row.
    /// </summary>
    private int FindFirstRow(List<SampleRow> rows)
    {
        int[] dated = [.. Enumerable.Range(0, rows.Count).Where(index => IsDated(rows[index]))];
        var first = dated.OrderByDescending(index => (HasNumber(rows[index]), index + 1 < rows.Count && IsDated(rows[index + 1]))).First();

        // Earlier rows with a date belong to the same table, unless a header stands between them and this row.
        for (var index = first - 1; index >= 0 && (IsDated(rows[index]) || !IsHeading(rows[index])); index--)
            first = IsDated(rows[index]) && (HasNumber(rows[index]) || index == first - 1 || IsUnderHeader(index)) ? index : first;
        return first;

        bool IsUnderHeader(int index) => rows.Take(index).Any(row => IsHeading(row) && Keywords.Time.AreIn(row[DateColumn]));
    }

    private bool IsHeading(SampleRow row) => !LooksLikeData(row) && OtherCells(row).Any(column => row[column].Length > 0)
        && !(Keywords.Summary.AreIn(row[DateColumn]) && HasNumber(row));

    /// <summary>
    /// Finds the header: the nearest row above the data that has a word for time over the dates, or else the nearest that is not a row of
    /// units. The result is negative if there is no header.
    /// </summary>
    private int FindHeader(List<SampleRow> rows, int first)
    {
        int[] above = [.. Enumerable.Range(0, first).Reverse().Take(MaxHeaderRows).Where(index => IsHeading(rows[index]))];
        var titled = above.FirstOrDefault(
            index => Keywords.Time.AreIn(rows[index][DateColumn]) && rows[index].Width >= rows[first].Width
                && !OtherCells(rows[index]).Any(rows[index].HasDateAt),
            -1);
        if (titled >= 0 || above.Length == 0)
            return titled;
        var last = rows[above[0]];
        var isUnits = OtherCells(last).All(column => last[column].Length == 0 || Unit.Named(last[column]) is not null);
        return isUnits && above is [_, var names, ..] && rows[names].Width == last.Width && !HasNumber(rows[names])
            && rows[names].Line == last.Line - 1 && (last[DateColumn].Length == 0 || last.Width > 2) ? names : above[0];
    }

    private TableColumn[] Describe(List<SampleRow> details)
    {
        var width = Math.Max(Header?.Width ?? 0, Header is null ? Rows.Max(row => row.Width) : Rows.Min(row => row.Width));
        string[] titles = [.. Enumerable.Range(0, width).Select(column => NameText.Normalize(CsvText.Restore(Header?[column] ?? "")))];

        // A key above the table may name the columns, as Siemens trend reports do: "Point_1:", "MAIN.KWH". Such a line is about one column.
        var key = Preamble.Where(row => row[0] is [.., >= '0' and <= '9', ':'] && row[1].Length > 0).ToLookup(row => row[0][..^1]);
        var keyRows = titles.SelectMany(title => key[title].Take(1)).ToHashSet();
        Preamble.RemoveAll(keyRows.Contains);
        titles = [.. titles.Select(title => key[title].FirstOrDefault() is { } row ? NameText.Normalize($"{row[1]} {row[2]}") : title)];

        // Titles that repeat are told apart by the row above, in which a merged cell names several columns.
        if (titles.Where(title => title.Length > 0).CountBy(title => title).Any(title => title.Value > 1)
            && Preamble is [.., { Width: > 1 } groups] && groups.Line + 1 == Header?.Line && !titles.Any(title => title.Contains(':')))
        {
            var group = "";
            for (var column = DateColumn + 1; column < width; column++)
            {
                group = groups[column].Length > 0 ? NameText.Normalize(groups[column]) : group;
                titles[column] = titles[column].Length > 0 ? $"{group} {titles[column]}".Trim() : "";
            }
        }
        return [.. titles.Select((title, column) =>
        {
            var suffix = Rows.Select(row => row[column]).FirstOrDefault(cell => !NumberText.IsMissing(cell)) is { } cell
                ? NumberText.UnitAfter(cell)
                : null;
            var detail = string.Join(' ', details.Select(row => row[column]).Append(suffix ?? "").Where(text => text.Length > 0));
            return new TableColumn(column, title, detail, KindOf(column), suffix);
        })];
    }

    private CellKind KindOf(int column)
    {
        var counts = new int[(int)CellKind.TimeRange + 1];
        foreach (var row in Rows)
        {
            counts[(int)(column == DateColumn && NumericForm is { } form && form.TryParse(row[column], out var stamp)
                ? stamp.HasTime ? CellKind.DateTime : CellKind.Date
                : row.KindAt(column))]++;
        }

        // Numbers count four times, so that a meter with many bad cells is still a meter and its cells are reported. Dates mixed with
        // timestamps are timestamps, because spreadsheets leave the time off midnight.
        counts[(int)CellKind.Empty] = 0;
        counts[(int)CellKind.Number] *= 4;
        var kind = (CellKind)counts.IndexOf(counts.Max());
        return kind == CellKind.Date && counts[(int)CellKind.DateTime] > 0 ? CellKind.DateTime : kind;
    }
}
