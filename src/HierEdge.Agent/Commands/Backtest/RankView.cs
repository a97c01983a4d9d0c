using System.Text.Json;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Forecasting.Evaluation;

namespace HierEdge.Agent.Commands.Backtest;

/// <summary>A backtest's mean ranks, with the Friedman and Nemenyi tests.</summary>
internal static class RankView
{
    private const double Significance = 0.05;

    public static void Write(TextWriter writer, RankTest? test)
    {
        if (test is null)
            return;
        var table = new TextTable(TextTable.Text("Method"), TextTable.Number("Mean rank"), TextTable.Text("Against the first"));
        foreach (var (index, (method, rank)) in test.MeanRanks.Index())
        {
            var isWorse = test.PValue < Significance && rank - test.MeanRanks[0].Rank > test.CriticalDistance;
            table.Add($"{method}", BacktestView.Figure(rank, decimals: 2), index == 0 ? "" : isWorse ? "worse" : "no clear difference");
        }
        writer.WriteLine();
        writer.WriteLine($"Ranks by MAE over {test.Nodes} nodes");
        table.Write(writer);
        writer.WriteLine($"Friedman: chi-squared {BacktestView.Figure(test.ChiSquared, decimals: 1)}, "
            + $"p {(test.PValue < 0.001 ? "< 0.001" : $"= {BacktestView.Figure(test.PValue)}")}. "
            + $"Nemenyi's critical distance at 5%: {BacktestView.Figure(test.CriticalDistance, decimals: 2)}.");
    }

    /// <summary>The tests are repeated for every method, since each row of the CSV belongs to one.</summary>
    public static IEnumerable<(ForecastMethod Method, string Metric, double Value)> Rows(RankTest? test) => test is null
        ? []
        : test.MeanRanks.SelectMany(each => Metrics(test).Prepend((Name: "mean_rank", Value: each.Rank))
            .Select(metric => (each.Method, metric.Name, metric.Value)));

    public static void WriteJson(Utf8JsonWriter json, RankTest? test)
    {
        if (test is null)
            return;
        json.WriteStartObject("ranks");
        json.WriteNumber("nodes", test.Nodes);
        foreach (var (name, value) in Metrics(test))
            json.WriteFigure(name, value);
        json.WriteObjects("methods", test.MeanRanks, each =>
        {
            json.WriteString("model", each.Method.Model);
            json.WriteString("reconcile", each.Method.Reconciliation);
            json.WriteString("temporal", each.Method.Temporal);
            json.WriteFigure("mean_rank", each.Rank);
        });
        json.WriteEndObject();
    }

    private static (string Name, double Value)[] Metrics(RankTest test) =>
        [("friedman_chi_squared", test.ChiSquared), ("friedman_p", test.PValue), ("critical_distance", test.CriticalDistance)];
}
