namespace HierEdge.Forecasting.Series;

/// <summary>Named columns of kWh over consecutive hours. NaN is a missing hour.</summary>
public sealed class HourlyTable
{
    private readonly double[][] values;
    private readonly bool[]?[] estimated = [];

    /// <summary>Wraps one array per column. The arrays are not copied, and the library never writes to them.</summary>
    /// <exception cref="ArgumentException">The columns and arrays do not match, or the arrays differ in length.</exception>
    public HourlyTable(DateTimeOffset start, IReadOnlyList<string> columns, IReadOnlyList<double[]> values)
    {
        ArgumentNullException.ThrowIfNull(columns);
        ArgumentNullException.ThrowIfNull(values);
        if (columns.Count != values.Count)
            throw new ArgumentException($"The table names {columns.Count} columns but has values for {values.Count}.");
        if (values.Any(column => column is null || column.Length != values[0].Length))
            throw new ArgumentException("Every column must have the same number of hours. Use NaN for a missing hour.");

        this.values = [.. values];
        Columns = [.. columns];
        Start = start.ToUniversalTime();
        Hours = values.Count == 0 ? 0 : values[0].Length;
        if ((DateTimeOffset.MaxValue - Start).TotalHours <= Hours)
            throw new ArgumentException("The table runs past the year 9999. Check its timestamps.");
        End = Start.AddHours(Hours);
    }

    /// <summary>Also marks the hours whose energy is real, but was spread over a gap. A column with no such hour may have null.</summary>
    /// <exception cref="ArgumentException">The columns and arrays do not match, or the arrays differ in length.</exception>
    public HourlyTable(
        DateTimeOffset start, IReadOnlyList<string> columns, IReadOnlyList<double[]> values, IReadOnlyList<bool[]?> estimated)
        : this(start, columns, values)
    {
        ArgumentNullException.ThrowIfNull(estimated);
        if (estimated.Count != values.Count || estimated.Any(marks => marks is { Length: > 0 } && marks.Length != Hours))
            throw new ArgumentException("The marks of estimated hours must have an entry for each column, and a mark for each hour.");
        this.estimated = [.. estimated];
    }

    /// <summary>When the first hour starts, in UTC.</summary>
    public DateTimeOffset Start { get; }

    /// <summary>When the last hour ends, in UTC.</summary>
    public DateTimeOffset End { get; }

    /// <summary>The number of hours in each column.</summary>
    public int Hours { get; }

    /// <summary>The name of each column.</summary>
    public IReadOnlyList<string> Columns { get; }

    /// <summary>The kWh of one column, hour by hour.</summary>
    public ReadOnlySpan<double> this[int column] => values[column];

    /// <summary>Which hours of a column are estimated. The span is empty if the column was given no marks.</summary>
    public ReadOnlySpan<bool> Estimated(int column) => estimated.Length == 0 ? [] : estimated[column];

    /// <summary>Whether a value is a number that can still be squared and summed. Anything else counts as missing.</summary>
    internal static bool IsReading(double kwh) => Math.Abs(kwh) < 1e100;

    internal Dictionary<string, double[]> ByName()
    {
        var byName = new Dictionary<string, double[]>();
        foreach (var (name, column) in Columns.Zip(values))
        {
            if (!byName.TryAdd(name, column))
                throw new ArgumentException($"'{name}' appears twice. Give each column its own name.");
        }
        return byName;
    }
}
