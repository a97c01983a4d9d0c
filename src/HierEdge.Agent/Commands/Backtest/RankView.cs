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
            table.Add($"{method}", Figures.Score(rank, decimals: 2), index == 0 ? "" : isWorse ? "worse" : "no clear difference");
        }
        table.WriteSection(writer, $"Ranks by MAE over {test.Nodes} nodes");
        writer.WriteLine($"Friedman: chi-squared {Figures.Score(test.ChiSquared, decimals: 1)}, "
            + $"p {(test.PValue < 0.001 ? "< 0.001" : $"= {Figures.Score(test.PValue)}")}. "
            + $"Nemenyi's critical distance at 5%: {Figures.Score(test.CriticalDistance, decimals: 2)}.");
    }
}
