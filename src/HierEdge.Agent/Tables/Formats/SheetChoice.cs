using System.Text;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Formats;

/// <summary>A sheet of a workbook, and the part of the archive that holds it.</summary>
internal sealed record Sheet(string Name, string Part, bool IsHidden);

/// <summary>Chooses the sheet of a workbook that is read.</summary>
internal static class SheetChoice
{
    /// <summary>The number of rows of data by which a sheet is judged.</summary>
    public const int SampleRows = 60;

    /// <summary>A cover sheet has a few rows with a date or a total in them, so a sheet with fewer rows is the last choice.</summary>
    private const int MinTableRows = 20;
    private const int MaxCells = 120;
    private const int HoursPerDay = 24;

    public static Sheet Named(string wanted, List<Sheet> sheets, TableReport report) =>
        sheets.Find(sheet => sheet.Name.Trim().Equals(wanted.Trim(), StringComparison.OrdinalIgnoreCase))
        ?? (int.TryParse(wanted, out var number) ? sheets.Where(sheet => !sheet.IsHidden).ElementAtOrDefault(number - 1) : null)
        ?? throw report.Refuse($"--sheet: the workbook has no sheet {TableReport.Quote(wanted)}. Choose from {NamesOf(sheets)}.");

    /// <summary>Chooses the first sheet of hours, or else the first other table.</summary>
    /// <param name="sheets">The sheets of the workbook.</param>
    /// <param name="writeSample">Writes a sheet's first rows as CSV, and gives the number of rows of data among them.</param>
    /// <param name="options">The options, which say whether weather or electricity is wanted.</param>
    /// <param name="report">The report, which is told of the other tables.</param>
    public static Sheet Best(List<Sheet> sheets, Func<Sheet, (Stream Csv, int Rows)> writeSample, TableOptions options, TableReport report)
    {
        Sheet[] visible = [.. sheets.Where(sheet => !sheet.IsHidden)];
        var ranked = visible
            .Select(sheet => (Sheet: sheet, Sample: writeSample(sheet)))
            .Select(each => (each.Sheet, Rows: Math.Min(each.Sample.Rows, MinTableRows), HasHours: HasHours(each.Sample.Csv, report),
                FitsByUnit: options.Values != ValueKind.Temperature && NamesElectricalUnit(each.Sample.Csv, report)))
            .Where(each => each.Rows > 0)
            .OrderByDescending(each => (each.Rows, FitsByName(each.Sheet.Name, options), each.HasHours, each.FitsByUnit))
            .ToList();
        if (ranked is not [var best, .. var rest])
            throw report.Refuse("no sheet of this workbook has readings. A sheet needs one row for each time, with a time and a number.");
        if (rest.FindAll(each => each.Rows == MinTableRows || each.Rows == best.Rows) is [var second, ..] tables)
        {
            // Not every command reads a sheet of days, so only a sheet of the same kind is offered.
            var advice = second.HasHours == best.HasHours
                ? $"To read {TableReport.Quote(second.Sheet.Name)}, give --sheet {OptionFor(second.Sheet, visible)}."
                : "The option --sheet picks another.";
            report.Warn($"only the sheet {TableReport.Quote(best.Sheet.Name)} is read, and not "
                + $"{NamesOf(tables.Select(each => each.Sheet))}. {advice}");
        }
        return best.Sheet;
    }

    /// <summary>A number needs no quotes in a shell, but it would pick a sheet that has that number as its name.</summary>
    private static string OptionFor(Sheet sheet, Sheet[] visible) =>
        $"{Array.IndexOf(visible, sheet) + 1}" is var number && !sheet.Name.All(char.IsAsciiLetterOrDigit)
            ? visible.Any(other => other.Name == number) ? $"'{sheet.Name.Replace("'", "'\\''")}'" : number
            : sheet.Name;

    private static string NamesOf(IEnumerable<Sheet> sheets) => TableReport.List(sheets.Select(sheet => TableReport.Quote(sheet.Name)));

    private static bool FitsByName(string name, TableOptions options)
    {
        var isWeather = Keywords.Temperature.AreIn(name) || Keywords.Split(name).Intersect(["weather", "wetter", "meteo"]).Any();
        return options.Values == ValueKind.Temperature ? isWeather : !isWeather && !Keywords.NeverElectricity.AreIn(name);
    }

    private static bool NamesElectricalUnit(Stream csv, TableReport report)
    {
        csv.Position = 0;
        using var cells = new CellReader(new StreamReader(csv, Encoding.UTF8, leaveOpen: true), ',', report);
        for (var row = 0; row < MinTableRows && cells.Read(); row++)
        {
            if (cells.ToArray().Take(MaxCells).Any(cell => Unit.Find(cell) is ({ IsElectrical: true }, _)))
                return true;
        }
        return false;
    }

    /// <summary>Whether most rows have a time of day, a day's worth of values, or the same date as the row before.</summary>
    private static bool HasHours(Stream csv, TableReport report)
    {
        csv.Position = 0;
        using var cells = new CellReader(new StreamReader(csv, Encoding.UTF8, leaveOpen: true), ',', report);
        var votes = 0;
        for (string? lastDate = null; cells.Read();)
        {
            var row = new SampleRow(cells.Line, [.. cells.ToArray().Take(MaxCells)]);
            CellKind[] kinds = [.. Enumerable.Range(0, row.Width).Select(row.KindAt)];
            if (!kinds.Contains(CellKind.Number))
                continue;
            var date = row.Cells.FirstOrDefault(cell => CalendarStamp.TryParse(cell, out _));
            var hasTime = kinds.Any(kind => kind is CellKind.DateTime or CellKind.Period or CellKind.Time or CellKind.TimeRange)
                || NumericStamp.Forms.Any(form => form.Fits(row[0]) && form.TryParse(row[0], out var stamp) && stamp.HasTime);
            votes += hasTime || (date is not null && (date == lastDate || kinds.Count(kind => kind == CellKind.Number) >= HoursPerDay))
                ? 1
                : -1;
            lastDate = date;
        }
        return votes > 0;
    }
}
