using System.CommandLine;
using HierEdge.Forecasting.Evaluation;

namespace HierEdge.Agent.Commands.Backtest;

/// <summary>A backtest's MAPE and RMSE at each level of the tree, over the whole horizon.</summary>
internal static class LevelView
{
    public static Option<bool> Option() => new("--by-level") { Description = "Add MAPE and RMSE at each level to the table" };

    public static void Write(TextWriter writer, BacktestResult result, BacktestOptions options)
    {
        var levels = result.Scores
            .Where(score => score.FirstHour == 1 && score.LastHour == options.Forecast.HorizonHours)
            .OrderBy(score => score.Level ?? int.MaxValue)
            .GroupBy(score => score.Level is { } level ? $"Level {level}" : "All")
            .ToList();
        BacktestView.WriteRatios(writer, "MAPE (%), by level", levels, score => score.MapePercent);
        BacktestView.WriteRatios(writer, "RMSE (kWh), by level", levels, score => score.RmseKwh);
    }
}
