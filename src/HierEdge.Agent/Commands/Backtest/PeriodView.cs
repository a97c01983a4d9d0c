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
                    Figures.Score(score.MaeKwh), Figures.Score(score.BiasKwh), Figures.Percent(score.MapePercent, 2),
                    Figures.Percent(score.MaeImprovementPercent), Figures.Percent(score.MapeImprovementPercent));
            }
            var split = breakdown.Key == "all" ? "" : $" by {breakdown.Key}";
            table.WriteSection(writer, $"The total{split}, with its gain on the benchmark");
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
