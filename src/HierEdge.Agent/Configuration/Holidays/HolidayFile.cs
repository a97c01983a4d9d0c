using System.Globalization;
using System.Text;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Configuration.Holidays;

/// <summary>A list of days: one date or range a line, with an optional label. They are closed, unless the line starts "open".</summary>
internal sealed record HolidayFile(HashSet<DateOnly> Closed, HashSet<DateOnly> Open)
{
    private const string OpenWord = "open";
    private const int MaxChars = 1 << 20;
    private const int MaxRangeDays = 366;
    private const int MaxDays = 100 * 366;

    private static readonly string[] RangeWords = ["..", "/", "-", "–", "—", "to ", ",", ";"];

    public static HolidayFile Read(string path)
    {
        try
        {
            using var reader = new StreamReader(path, Encoding.UTF8, detectEncodingFromByteOrderMarks: true);
            var text = new StringBuilder();
            var buffer = new char[4096];
            for (int count; text.Length <= MaxChars && (count = reader.Read(buffer)) > 0;)
                text.Append(buffer, 0, count);
            return text.Length <= MaxChars
                ? Parse(text.ToString(), path)
                : throw new InputException($"{path} is too large for a list of dates.");
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw new InputException($"There is no holiday file at {path}.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(Directory.Exists(path)
                ? $"{path} is a folder. Name a file of dates."
                : $"Cannot read {path}: {error.Message}");
        }
    }

    public static HolidayFile Parse(string text, string path)
    {
        var lines = text.ReplaceLineEndings("\n").Split('\n')
            .Select((line, index) => (Text: line.Split('#')[0].Replace("\"", "", StringComparison.Ordinal), Number: index + 1))
            .Where(line => !line.Text.All(letter => char.IsWhiteSpace(letter) || letter is ',' or ';'))
            .ToList();
        var hasHeader = lines.Count > 1 && !lines[0].Text.Any(char.IsAsciiDigit);
        var file = new HolidayFile([], []);
        foreach (var (line, number) in lines.Skip(hasHeader ? 1 : 0))
        {
            InputException Error(string problem) => new($"{path}, line {number}: {problem}");
            var isOpen = line.TrimStart().StartsWith(OpenWord, StringComparison.OrdinalIgnoreCase);
            var dates = isOpen ? line.Trim()[OpenWord.Length..].TrimStart(',', ';', ':', ' ', '\t') : line.Trim();
            var (first, last) = ParseRange(dates) ?? throw Error(
                $"'{line[..Math.Min(line.Length, 60)].Trim()}' is not a date or a range. Write 2026-12-24, or 2026-12-24..2027-01-01. "
                + $"For a day that is worked, write {OpenWord} 2026-12-24.");
            if (last < first)
                throw Error("the range ends before it starts. Check its years.");
            if (last.DayNumber - first.DayNumber >= MaxRangeDays)
                throw Error($"the range is longer than {MaxRangeDays} days. Check its years.");
            var days = isOpen ? file.Open : file.Closed;
            days.UnionWith(Enumerable.Range(first.DayNumber, last.DayNumber - first.DayNumber + 1).Select(DateOnly.FromDayNumber));
            if (days.Count > MaxDays)
                throw Error($"the file lists more than {MaxDays} days. Keep only the years that matter.");
        }
        return file;
    }

    private static (DateOnly First, DateOnly Last)? ParseRange(string line)
    {
        if (TakeDate(ref line) is not { } first)
            return null;
        var word = RangeWords.FirstOrDefault(each => line.StartsWith(each, StringComparison.OrdinalIgnoreCase)) ?? "";
        line = line[word.Length..].TrimStart();
        var last = TakeDate(ref line);

        // What is left is a label, such as "1st of May". A mistyped end or a third date must not be taken as a label.
        var label = line.TrimStart(',', ';', '.', ' ', '\t');
        var afterDigits = label.AsSpan().TrimStart("0123456789");
        var isNumeric = afterDigits.Length < label.Length && afterDigits is [] or ['-' or '/' or '.', >= '0' and <= '9', ..];
        return isNumeric || (last is null && word is ".." or "/") ? null : (first, last ?? first);
    }

    private static DateOnly? TakeDate(ref string line)
    {
        var length = line.TakeWhile(letter => char.IsAsciiDigit(letter) || letter == '-').Count();
        if (length > 10 && line[10] == '-')
            length = 10;
        if (!DateOnly.TryParseExact(line[..length], "yyyy-M-d", CultureInfo.InvariantCulture, DateTimeStyles.None, out var date))
            return null;
        line = line[length..].TrimStart();
        return date;
    }
}
