using System.Globalization;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Agent.Tables.Formats;

/// <summary>
/// Australia's interval meter data. A 200 record names a channel, each 300 record below it holds a day, and 400 records give the quality
/// of parts of that day.
/// </summary>
internal sealed class Nem12Format : ITableFormat
{
    private const int MaxDays = 1_000_000;
    private const int MinutesPerDay = 24 * 60;

    /// <summary>The market keeps UTC+10 all year, in every state.</summary>
    private const int MarketOffsetHours = 10;

    public string Name => "NEM12";

    public bool Recognises(ReadOnlySpan<byte> head) => SeparatorOf(head) is not null;

    public CsvContent ToCsv(Stream file, TableOptions options, TableReport report)
    {
        var separator = SeparatorOf(TableFormats.HeadOf(file)) ?? ',';
        IEnumerable<Day> Days() => ReadDays(new CellReader(TableFormats.TextOf(file, options), separator, report), options, report);

        // A day may be sent again with better readings, so the first pass finds the newest version of each.
        Dictionary<(Channel Channel, DateTime Date), (double Updated, int Line)> newest = [];
        var replaced = 0;
        foreach (var day in Days())
        {
            var isRepeat = newest.TryGetValue((day.Channel, day.Date), out var other);
            replaced += isRepeat ? 1 : 0;
            if (!isRepeat || day.Updated >= other.Updated)
                newest[(day.Channel, day.Date)] = (day.Updated, day.Line);
            if (newest.Count > MaxDays)
                throw report.Refuse(day.Line, "the file has more than the limit of a million 300 records. Split the file.");
        }
        if (replaced > 0)
            report.Warn($"the file repeats {TableReport.Count(replaced, "day")}. Only the version that was updated last is read.");

        var table = new ChannelTable([.. newest.Keys.Select(key => key.Channel).Distinct()], options, report);
        return table.ToCsv(
            "NEM12 records, whose times are UTC+10 all year",
            from day in Days()
            where table.Has(day.Channel) && newest.GetValueOrDefault((day.Channel, day.Date)).Line == day.Line
            from index in Enumerable.Range(0, day.Kwh.Length)
            let minutes = MinutesPerDay / day.Kwh.Length
            select (day.Channel, day.Date.AddMinutes(index * minutes - 60 * MarketOffsetHours), 60 * minutes,
                day.Quality[index] == 'N' ? double.NaN : day.Kwh[index], day.Quality[index] is not ('A' or 'N')));
    }

    /// <summary>Some portals leave the 100 record out, and a spreadsheet may have changed the separator.</summary>
    private static char? SeparatorOf(ReadOnlySpan<byte> head)
    {
        var lines = TableFormats.FirstLines(head);
        foreach (var (line, next) in lines.Zip(lines.Skip(1).Append("")))
        {
            if (line is [_, _, _, (',' or ';' or '\t' or '|') and var mark, ..]
                && (line.StartsWith($"100{mark}NEM12", StringComparison.OrdinalIgnoreCase)
                    || (line.Split(mark) is ["200", _, _, _, _, _, _, var unit, _, ..] && unit.Any(char.IsLetter)
                        && next.Split(mark) is ["300", ..] and { Length: > 24 })))
            {
                return mark;
            }
        }
        return null;
    }

    private static IEnumerable<Day> ReadDays(CellReader reader, TableOptions options, TableReport report)
    {
        using var cells = reader;
        Details? details = null;
        Day? day = null;
        while (cells.Read())
        {
            var record = cells[0].ToString();
            if (day is not null && record != "400")
            {
                yield return day;
                day = null;
            }
            if (record == "200")
                details = ReadDetails(cells, report);
            else if (record == "300" && details is not null)
                day = ReadDay(cells, details, options, report);
            else if (record == "400" && day is not null)
                ReadQuality(cells, day, report);
            else if (record is "100" or "900")
                details = null;
            else if (record is "300" or "400" || (record != "500" && details is not null))
                throw report.Refuse(cells.Line, $"a NEM12 file cannot have the record {TableReport.Quote(record)} here. Export it again.");
        }
        if (day is not null)
            yield return day;
    }

    private static Details ReadDetails(CellReader cells, TableReport report)
    {
        if (!int.TryParse(cells[8], CultureInfo.InvariantCulture, out var minutes) || minutes < 1 || 60 % minutes != 0)
            throw report.Refuse(cells.Line, 9, $"{TableReport.Quote(cells[8])} is not an interval in minutes, such as 5, 15 or 30.");
        if (cells[1].Length is 0 or > 40 || cells[4].Length is 0 or > 8 || cells[7].Length is 0 or > 8)
            throw report.Refuse(cells.Line, "this 200 record needs an NMI, a suffix and a unit. Export the file again.");
        var nmi = NodePath.Normalize(cells[1].ToString());
        var suffix = NodePath.Normalize(cells[4].ToString().ToUpperInvariant());
        var unit = Unit.Named(cells[7].ToString().ToUpperInvariant());

        // The suffix names the flow as the grid sees it: E leaves the grid and B enters it. D and A are averages, and F and C are checks.
        var (holds, rank) = (unit?.IsElectrical, suffix[0]) switch
        {
            (not true, _) => (cells[7].ToString(), Channel.Never),
            (_, 'A' or 'B' or 'C') => ("energy sent to the grid", Channel.OnRequest),
            (_, 'E') => ("energy used", 0),
            (_, 'D') => ("the average of two meters", 2),
            (_, 'F') => ("a check meter", 4),
            (_, 'N') => ("net energy", 6),
            _ => ("an unknown kind of energy", Channel.OnRequest),
        };
        return unit?.Quantity == Quantity.Power
            ? new(new(nmi, $"{nmi}/{suffix}_mean", $"{holds}, as power", Math.Min(rank + 1, Channel.OnRequest)), minutes,
                unit.Scale * minutes / 60)
            : new(new(nmi, $"{nmi}/{suffix}", holds, rank), minutes, unit?.Scale ?? 1);
    }

    private static Day ReadDay(CellReader cells, Details details, TableOptions options, TableReport report)
    {
        var isDate = NumericStamp.Forms[0].TryParse(cells[1], out var stamp) || StampParser.TryParse(cells[1], out stamp);
        if (!isDate || stamp.TimeTicks > 0 || stamp.Year is < 1900 or > 2199 || stamp.Clock(options.Dates ?? DateOrder.Dmy) is not { } date)
            throw report.Refuse(cells.Line, 2, $"{TableReport.Quote(cells[1])} is not a date. NEM12 writes dates like 20260131.");
        if (stamp is { IsOrderOpen: true, IsDotted: false } && options.Dates is null)
            throw report.Refuse(cells.Line, 2, "NEM12 writes dates like 20260131, and this one differs. Give --dates dmy or --dates mdy.");

        var kwh = new double[MinutesPerDay / details.Minutes];
        if (QualityIn(cells[2 + kwh.Length]) is not { } quality)
        {
            throw report.Refuse(cells.Line, $"this 300 record needs {kwh.Length} values and then a quality flag, because its intervals "
                + $"last {details.Minutes} minutes. Export the file again.");
        }
        for (var index = 0; index < kwh.Length; index++)
        {
            var cell = cells[2 + index];
            kwh[index] = NumberText.IsMissing(cell) ? double.NaN
                : NumberIn(cell) * details.KwhEach
                    ?? throw report.Refuse(cells.Line, 3 + index, $"{TableReport.Quote(cell)} is not a number. Export the file again.");
        }
        var updated = NumberIn(cells[5 + kwh.Length]) ?? 0;
        return new Day(cells.Line, details.Channel, new DateTime(date), updated, kwh, [.. kwh.Select(_ => quality)]);
    }

    private static void ReadQuality(CellReader cells, Day day, TableReport report)
    {
        if (!int.TryParse(cells[1], CultureInfo.InvariantCulture, out var first)
            || !int.TryParse(cells[2], CultureInfo.InvariantCulture, out var last)
            || first < 1 || last < first || last > day.Quality.Length || QualityIn(cells[3]) is not { } quality)
        {
            throw report.Refuse(cells.Line, $"this 400 record needs two intervals from 1 to {day.Quality.Length}, and a quality flag.");
        }
        day.Quality.AsSpan((first - 1)..last).Fill(quality);
    }

    /// <summary>Actual, estimated, final substitute, null, substitute or variable. The number of a method may follow the letter.</summary>
    private static char? QualityIn(ReadOnlySpan<char> cell) =>
        cell is [('A' or 'E' or 'F' or 'N' or 'S' or 'V') and var flag, .. var method] && !method.ContainsAnyExceptInRange('0', '9')
            ? flag
            : null;

    /// <summary>NEM12 does not group thousands, so a comma is a spreadsheet's decimal mark.</summary>
    private static double? NumberIn(ReadOnlySpan<char> cell) =>
        NumberText.TryParse(cell, cell.Contains(',') && !cell.Contains('.') ? ',' : '.', out var number) ? number : null;

    private sealed record Details(Channel Channel, int Minutes, double KwhEach);

    private sealed record Day(int Line, Channel Channel, DateTime Date, double Updated, double[] Kwh, char[] Quality);
}
