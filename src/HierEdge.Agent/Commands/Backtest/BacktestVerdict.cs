using HierEdge.Agent.Commands.Printing;
using HierEdge.Forecasting.Evaluation;

namespace HierEdge.Agent.Commands.Backtest;

/// <summary>A backtest in one line, for someone who has never heard of ARMAE.</summary>
internal static class BacktestVerdict
{
    public static string Of(BacktestReport report)
    {
        var compared = report.WholeHorizonScores.Where(score => score.Method != report.Benchmark).ToList();
        var benchmark = InWords(report.Benchmark);
        if (compared.Count == 0)
            return "Only the benchmark was run. Choose another --model or --reconcile to compare with it.";
        if (compared.Where(score => score is { Level: null, Armae: not null }).MinBy(score => score.Armae) is not { } best)
            return "No ranking: at every node, either the forecast or the benchmark had no error.";

        var gainPercent = Math.Round(100 * (1 - best.Armae.GetValueOrDefault()));
        if (gainPercent < 0)
            return $"Nothing beat {benchmark}: {InWords(best.Method)} had {Figures.Percent(-gainPercent, decimals: 0)} more error.";

        var verdict = gainPercent == 0
            ? $"Best: {InWords(best.Method)}, about as accurate as {benchmark}."
            : $"Best: {InWords(best.Method)}, with {gainPercent}% less error than {benchmark}.";
        var totalPercent = compared.Single(score => score.Method == best.Method && score.Level == 0).NmaePercent;
        var withTotal = $"{verdict} Hourly total: {Figures.Percent(totalPercent, decimals: 0)} off.";
        return totalPercent is not null && withTotal.Length <= TextTable.PageWidth ? withTotal : verdict;
    }

    private static string InWords(ForecastMethod method) => method switch
    {
        ("seasonal-naive", "none") { Temporal: "none" } => "repeating last week",
        ("auto", "auto") { Temporal: "none" } => "the automatic forecast",
        _ => method.ToString(),
    };
}
