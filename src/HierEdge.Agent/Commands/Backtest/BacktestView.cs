using System.Globalization;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Forecasting.Evaluation;

namespace HierEdge.Agent.Commands.Backtest;

/// <summary>A backtest for people: every measure over the whole horizon, then ARMAE and ARAME by window and by level.</summary>
internal static class BacktestView
{
    public const int Width = 100;

    // Seven figures of seven characters fit beside the longest names.
    private const int MostFigures = 7;
    private const int FigureWidth = 7;

    public static void Write(TextWriter writer, BacktestResult result, BacktestOptions options, bool byLevel)
    {
        var horizon = options.Forecast.HorizonHours;
        bool IsWhole(BacktestScore score) => score.FirstHour == 1 && score.LastHour == horizon;
        string Local(DateTimeOffset origin) =>
            TimeZoneInfo.ConvertTime(origin, options.Forecast.TimeZone).ToString("yyyy-MM-dd HH:mm", CultureInfo.InvariantCulture);

        writer.WriteLine(result.Origins is [var only]
            ? $"1 forecast of {horizon} h, made at {Local(only)}."
            : $"{result.Origins.Count} forecasts of {horizon} h, made from {Local(result.Origins[0])} to {Local(result.Origins[^1])}.");
        writer.WriteLine($"ARMAE and ARAME below 1 are better than {options.Benchmark}.");
        writer.WriteLine("MAE and RMSE are in kWh. MAPE leaves out readings of zero. p10-p90 should hold 80% of the readings.");
        WriteMeasures(writer, "All nodes", result.Scores.Where(score => score.Level is null && IsWhole(score)));
        if (result.Scores.Any(score => score is { Level: 0, MaeKwh: not null }))
            WriteMeasures(writer, "The total", result.Scores.Where(score => score.Level == 0 && IsWhole(score)));

        var margins = result.Scores
            .Where(score => score.Method != options.Benchmark && (score.Level is null || IsWhole(score)))
            .GroupBy(score => score.Level is { } level ? $"Level {level}" : IsWhole(score) ? "All" : $"{score.FirstHour}-{score.LastHour}")
            .ToList();
        WriteRatios(writer, "Accuracy (ARMAE), by hours ahead and by level", margins, score => score.Armae);
        WriteRatios(writer, "Bias (ARAME), by hours ahead and by level", margins, score => score.Arame);
        if (byLevel)
            LevelView.Write(writer, result, options);
        SkillView.Write(writer, result.TemporalScores);
        PeriodView.Write(writer, result.PeriodScores);
        RankView.Write(writer, result.Ranks);
        writer.WriteLine();
        writer.WriteLine(BacktestVerdict.Of(result, options));
    }

    public static string Percent(double? value, int decimals = 1) => value is null ? "-" : $"{Figure(value, decimals, FigureWidth - 1)}%";

    public static void WriteMeasures(TextWriter writer, string title, IEnumerable<BacktestScore> scores)
    {
        var table = ByMethod(["ARMAE", "ARAME", "MAE", "RMSE", "MAPE", "nMAE", "p10-p90"]);
        foreach (var score in scores)
        {
            table.Add(
                ModelOf(score.Method), score.Method.Reconciliation,
                Figure(score.Armae), Figure(score.Arame), Figure(score.MaeKwh), Figure(score.RmseKwh),
                Percent(score.MapePercent), Percent(score.NmaePercent), Percent(score.CoveragePercent));
        }
        writer.WriteLine();
        writer.WriteLine(title);
        table.Write(writer);
    }

    public static void WriteRatios(
        TextWriter writer, string title, List<IGrouping<string, BacktestScore>> columns, Func<BacktestScore, double?> ratioOf)
    {
        foreach (var (index, chunk) in columns.Chunk(MostFigures).Index())
        {
            var table = ByMethod(chunk.Select(column => column.Key));
            foreach (var row in chunk.SelectMany(column => column).GroupBy(score => score.Method))
                table.Add([ModelOf(row.Key), row.Key.Reconciliation, .. row.Select(score => Figure(ratioOf(score)))]);
            writer.WriteLine();
            if (index == 0)
                writer.WriteLine(title);
            table.Write(writer);
        }
    }

    private static string ModelOf(ForecastMethod method) => $"{method with { Reconciliation = "none" }}";

    private static TextTable ByMethod(IEnumerable<string> titles) =>
        new([TextTable.Text("Model"), TextTable.Text("Reconcile"), .. titles.Select(TextTable.Number)]);

    /// <summary>Gives up decimals, and then digits, to stay within the width.</summary>
    public static string Figure(double? value, int decimals = 3, int width = FigureWidth) => value is not { } number
        ? "-"
        : Enumerable.Range(0, decimals + 1)
            .Select(fewer => number.ToString($"F{decimals - fewer}", CultureInfo.InvariantCulture))
            .FirstOrDefault(text => text.Length <= width, number.ToString("0.0e0", CultureInfo.InvariantCulture));
}
