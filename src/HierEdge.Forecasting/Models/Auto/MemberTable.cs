using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Auto;

/// <summary>Each <see cref="Member"/>'s name, and the weights that a node starts from.</summary>
internal static class MemberTable
{
    public const int Count = (int)Member.Repeated + 1;
    public const int Forecasts = (int)Member.LastHour;

    /// <summary>The first step of each class of horizon, and the end of the last.</summary>
    public static ReadOnlySpan<int> LeadStarts => [0, 3, 9, 21, 45, 93, Cycle.Week];

    public static int Leads => LeadStarts.Length - 1;

    /// <summary>
    /// The default weights. They give the least absolute error over four public sets of buildings together, and are rounded. See
    /// docs/background/benchmarks.md for a set that was left out. In each column the forecasts' weights add up to 1.
    /// </summary>
    public static IReadOnlyList<(string Name, double[] ByLead)> Rows { get; } =
    [
        ("recent-weeks", [0.17, -0.03, -0.04, -0.06, -0.05, -0.07]),
        ("steady-weeks", [0.35, 0.26, 0.21, 0.17, 0.18, 0.15]),
        ("latest-days", [0.00, 0.00, 0.00, -0.03, -0.02, 0.00]),
        ("recent-days", [0.10, 0.14, 0.18, 0.22, 0.18, 0.17]),
        ("steady-days", [0.11, 0.18, 0.16, 0.14, 0.18, 0.21]),
        ("middle", [0.16, 0.23, 0.22, 0.24, 0.22, 0.27]),
        ("confirmed", [0.09, 0.21, 0.23, 0.26, 0.26, 0.22]),
        ("mapa-d", [0.02, 0.01, 0.04, 0.06, 0.05, 0.05]),
        ("last-hour", [0.36, 0.40, 0.10, 0.15, 0.07, 0.04]),
        ("last-level", [0.21, 0.16, 0.13, 0.17, 0.09, 0.06]),
        ("last-hours", [0.38, 0.07, 0.07, 0.05, 0.03, 0.02]),
        ("last-day", [0.05, 0.32, 0.27, 0.19, 0.12, 0.02]),
        ("last-week", [-0.12, -0.14, -0.08, -0.02, 0.04, 0.08]),
        ("repeated", [0.10, 0.19, 0.22, 0.14, 0.12, 0.10]),
    ];

    /// <summary>
    /// Lists the weights for users. The forecasts were weighted as distances from their mean, so they share equally what their weights
    /// lack of 1.
    /// </summary>
    public static MemberWeight[] Describe(double[][] weightsByLead) =>
    [
        .. from member in Enumerable.Range(0, Count)
           from lead in Enumerable.Range(0, Leads)
           let rest = member < Forecasts ? (1 - weightsByLead[lead][..Forecasts].Sum()) / Forecasts : 0
           select new MemberWeight(
               Rows[member].Name, member >= Forecasts, LeadStarts[lead] + 1, LeadStarts[lead + 1], weightsByLead[lead][member] + rest),
    ];
}
