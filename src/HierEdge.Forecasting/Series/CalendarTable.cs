namespace HierEdge.Forecasting.Series;

/// <summary>What one row of a <see cref="CalendarTable"/> covers.</summary>
public enum CalendarStep
{
    /// <summary>A day. The season is the week.</summary>
    Day,

    /// <summary>A calendar month. The season is the year.</summary>
    Month,

    /// <summary>A calendar year. There is no season.</summary>
    Year,
}

/// <summary>Named columns over consecutive days, months or years, in any one unit. NaN is a missing value.</summary>
public sealed class CalendarTable
{
    private readonly double[][] values;

    /// <summary>Wraps one array per column, and never writes to them. The start is any date in the first row's step.</summary>
    /// <exception cref="ArgumentException">The columns and arrays do not match, or the arrays differ in length.</exception>
    public CalendarTable(DateOnly start, CalendarStep stepSize, IReadOnlyList<string> columns, IReadOnlyList<double[]> values)
    {
        ArgumentNullException.ThrowIfNull(columns);
        ArgumentNullException.ThrowIfNull(values);
        if (!Enum.IsDefined(stepSize))
            throw new ArgumentException("The step must be a day, a month or a year.");
        if (columns.Count != values.Count)
            throw new ArgumentException($"The table names {columns.Count} columns but has values for {values.Count}.");
        if (values.Any(column => column is null || column.Length != values[0].Length))
            throw new ArgumentException("Every column must have the same number of rows. Use NaN for a missing value.");
        if (columns.CountBy(name => name).FirstOrDefault(name => name.Value > 1).Key is { } repeated)
            throw new ArgumentException($"'{repeated}' appears twice. Give each column its own name.");

        this.values = [.. values];
        Columns = [.. columns];
        Step = stepSize;
        Start = Step == CalendarStep.Day ? start : new DateOnly(start.Year, Step == CalendarStep.Month ? start.Month : 1, 1);
        Rows = values.Count == 0 ? 0 : values[0].Length;
        if (Rows > RowOf(DateOnly.MaxValue))
            throw new ArgumentException("The table runs past the year 9999. Check its dates.");
    }

    /// <summary>The first day of the first row.</summary>
    public DateOnly Start { get; }

    /// <summary>What one row covers.</summary>
    public CalendarStep Step { get; }

    /// <summary>The number of values in each column.</summary>
    public int Rows { get; }

    /// <summary>The name of each column.</summary>
    public IReadOnlyList<string> Columns { get; }

    /// <summary>Whether the values are sums of hours, and so grow with the length of a month.</summary>
    internal bool IsEnergy { get; init; }

    /// <summary>Gives the table as it was known before a row. It is null if later hours cannot change earlier rows.</summary>
    internal Func<int, CalendarTable>? KnownAt { get; init; }

    internal int Period => Step switch { CalendarStep.Day => Cycle.DaysPerWeek, CalendarStep.Month => 12, _ => 1 };

    /// <summary>Writes a number of steps for a message, such as "12 months".</summary>
    internal string InWords(long steps) => $"{steps} {Step.ToString().ToLowerInvariant()}{(steps == 1 ? "" : "s")}";

    /// <summary>The values of one column, oldest first.</summary>
    public ReadOnlySpan<double> this[int column] => values[column];

    /// <summary>The first day of a row, which may lie outside the table.</summary>
    public DateOnly DateOf(int row) => Step switch
    {
        CalendarStep.Day => Start.AddDays(row),
        CalendarStep.Month => Start.AddMonths(row),
        _ => Start.AddYears(row),
    };

    /// <summary>The row that a date falls in, which may lie outside the table.</summary>
    public int RowOf(DateOnly date) => Step switch
    {
        CalendarStep.Day => date.DayNumber - Start.DayNumber,
        CalendarStep.Month => 12 * (date.Year - Start.Year) + date.Month - Start.Month,
        _ => date.Year - Start.Year,
    };

    internal Dictionary<string, double[]> ByName() => Columns.Zip(values).ToDictionary();

    /// <summary>Copies some rows, so that nothing made from the copy can read a later row. Rows outside the table are missing.</summary>
    internal CalendarTable Cut(int first, int end) => new(DateOf(first), Step, Columns, Array.ConvertAll(values, column =>
        Enumerable.Range(first, end - first)
            .Select(row => row >= 0 && row < Rows && HourlyTable.IsReading(column[row]) ? column[row] : double.NaN)
            .ToArray()))
    {
        IsEnergy = IsEnergy,
    };
}
