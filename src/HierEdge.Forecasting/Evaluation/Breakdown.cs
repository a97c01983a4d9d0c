using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Evaluation;

/// <summary>A way to split a backtest's errors by the local calendar.</summary>
/// <param name="Name">The name that users choose it by.</param>
/// <param name="PeriodOf">Gives the <see cref="PeriodScore.Period"/> of a local time.</param>
internal sealed record Breakdown(string Name, Func<DateTimeOffset, int> PeriodOf)
{
    private static readonly Breakdown[] Rows =
    [
        new("all", _ => 0),
        new("month", local => local.Month),
        new("weekday", local => local.DayOfWeek == DayOfWeek.Sunday ? Cycle.DaysPerWeek : (int)local.DayOfWeek),
        new("hour", local => local.Hour),
    ];

    public static IReadOnlyList<string> Names { get; } = [.. Rows.Select(row => row.Name)];

    public static Breakdown Find(string name) => Array.Find(Rows, row => row.Name == name)
        ?? throw new ArgumentException($"Errors cannot be given by '{name}'. Choose from: {string.Join(", ", Names)}.");
}
