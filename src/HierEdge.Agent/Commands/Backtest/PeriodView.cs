using System.Globalization;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Forecasting.Evaluation;

namespace HierEdge.Agent.Commands.Backtest;

/// <summary>A backtest's errors at the total by month, weekday or hour, and each method's improvement on the benchmark.</summary>
internal static class PeriodView
{
    public static void Write(TextWriter writer, IReadOnlyList<PeriodScore> scores)
    {
        foreach (var breakdown in scores.GroupBy(score => score.By))
        {
            string[] figures = ["Hours", "MAE", "Bias", "MAPE", "MAE gain", "MAPE gain"];
            var table = new TextTable([TextTable.Text("When"), TextTable.Text("Method"), .. figures.Select(TextTable.Number)]);
            foreach (var score in breakdown)
            {
                table.Add(
                    When(score), $"{score.Method}", $"{score.Hours}",
                    BacktestView.Figure(score.MaeKwh), BacktestView.Figure(score.BiasKwh), BacktestView.Percent(score.MapePercent, 2),
                    BacktestView.Percent(score.MaeImprovementPercent), BacktestView.Percent(score.MapeImprovementPercent));
            }
            writer.WriteLine();
            writer.WriteLine($"The total{(breakdown.Key == "all" ? "" : $" by {breakdown.Key}")}, with its gain on the benchmark");
            table.Write(writer);
        }
    }

    private static string When(PeriodScore score) => score.By switch
    {
        "month" => DateTimeFormatInfo.InvariantInfo.GetAbbreviatedMonthName(score.Period),
        "weekday" => DateTimeFormatInfo.InvariantInfo.GetAbbreviatedDayName((DayOfWeek)(score.Period % 7)),
        "hour" => $"{score.Period:00}:00",
        _ => "All",
    };
}
