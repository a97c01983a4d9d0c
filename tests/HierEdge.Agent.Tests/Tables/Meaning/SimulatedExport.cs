using System.Globalization;

namespace HierEdge.Agent.Tests.Tables.Meaning;

/// <summary>Simulated loads, and tables of them with a row for each step.</summary>
internal sealed class SimulatedExport(int seed, int minutes = 60, int rows = 96)
{
    private static readonly DateTime Start = new(2026, 1, 14);

    public Random Random { get; } = new(seed);

    public int Rows => rows;

    public DateTime TimeOf(int row) => Start.AddMinutes((double)row * minutes);

    public string StampOf(int row) =>
        TimeOf(row).ToString(minutes < 1440 ? "yyyy-MM-dd HH:mm" : "yyyy-MM-dd", CultureInfo.InvariantCulture);

    public double[] Each(Func<int, double> value) => [.. Enumerable.Range(0, rows).Select(row => Math.Round(value(row), 6))];

    /// <summary>A load that is higher in working hours.</summary>
    public double[] Load(double size = 10) =>
        Each(row => Math.Round(size * ((TimeOf(row).Hour is >= 8 and < 18 ? 2 : 0.5) + Random.NextDouble()), 2));

    /// <summary>The readings of a register at the start of each row.</summary>
    public double[] Register(double[] kwh) => Each(row => 52_000 + kwh[..row].Sum());

    public string Table(params IEnumerable<(string Title, double[] Values)> columns) =>
        $"time,{string.Join(',', columns.Select(column => column.Title))}\n" + string.Concat(Enumerable.Range(0, rows).Select(row =>
            $"{StampOf(row)},{string.Join(',', columns.Select(column => column.Values[row].ToString(CultureInfo.InvariantCulture)))}\n"));
}
