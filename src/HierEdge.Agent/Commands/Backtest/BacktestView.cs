using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Forecasting.Evaluation;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Commands.Backtest;

/// <summary>A backtest for people: every measure over the whole horizon, and then the main measures by level and by steps ahead.</summary>
internal static class BacktestView
{
    // Seven scores fit on the page beside the longest names of methods.
    private const int MaxScoreColumns = 7;

    public static void Write(TextWriter writer, BacktestReport report, bool byLevel)
    {
        WriteIntroduction(writer, report);
        WriteMeasures(writer, "All nodes", report.WholeHorizonScores.Where(score => score.Level is null));
        if (report.Step is { } step)
            WriteCalendarDetails(writer, report, step);
        else
            WriteHourlyDetails(writer, report, byLevel);
        RankView.Write(writer, report.Result.Ranks);
        if (report.IsHourly)
        {
            writer.WriteLine();
            writer.WriteLine(BacktestVerdict.Of(report));
        }
    }

    private static void WriteIntroduction(TextWriter writer, BacktestReport report)
    {
        var origins = report.FormatOrigins(origin => Figures.LocalTime(origin, report.Zone, "yyyy-MM-dd HH:mm"));
        var length = report.Step is { } step ? CalendarStamp.InWords(report.Horizon, step) : $"{report.Horizon} h";
        writer.WriteLine(origins is [var only]
            ? $"1 forecast of {length}, {(report.IsHourly ? "made at" : "starting in")} {only}."
            : $"{origins.Length} forecasts of {length}, {(report.IsHourly ? "made" : "starting")} from {origins[0]} to {origins[^1]}.");
        writer.WriteLine($"ARMAE and ARAME below 1 are better than {report.Benchmark}.");
        writer.WriteLine(report.IsHourly
            ? "MAE and RMSE are in kWh. MAPE leaves out readings of zero. p10-p90 should hold 80% of the readings."
            : "MAE and RMSE are in the history's unit. MAPE leaves out zeros. p10-p90 should hold 80% of the readings.");
    }

    private static void WriteHourlyDetails(TextWriter writer, BacktestReport report, bool byLevel)
    {
        var result = report.Result;
        if (result.Scores.Any(score => score is { Level: 0, MaeKwh: not null }))
            WriteMeasures(writer, "The total", report.WholeHorizonScores.Where(score => score.Level == 0));

        var windowsAndLevels = result.Scores
            .Where(score => score.Method != report.Benchmark && (score.Level is null || report.CoversWholeHorizon(score)))
            .GroupBy(score => report.CoversWholeHorizon(score) ? LevelTitle(score) : $"{score.FirstHour}-{score.LastHour}");
        WriteColumns(writer, "Accuracy (ARMAE), by hours ahead and by level", windowsAndLevels, score => score.Armae);
        WriteColumns(writer, "Bias (ARAME), by hours ahead and by level", windowsAndLevels, score => score.Arame);
        if (byLevel)
        {
            var levels = report.WholeHorizonScores.OrderBy(score => score.Level ?? int.MaxValue).GroupBy(LevelTitle);
            WriteColumns(writer, "MAPE (%), by level", levels, score => score.MapePercent);
            WriteColumns(writer, "RMSE (kWh), by level", levels, score => score.RmseKwh);
        }
        SkillView.Write(writer, result.TemporalScores);
        PeriodView.Write(writer, result.PeriodScores);
    }

    private static void WriteCalendarDetails(TextWriter writer, BacktestReport report, CalendarStep step)
    {
        WriteMape(writer, "MAPE by level", report.WholeHorizonScores, LevelTitle);
        var windows = report.Result.Scores.Where(score => score.Level is null && !report.CoversWholeHorizon(score)).ToList();
        if (windows.Count > 0)
        {
            WriteMape(writer, $"MAPE by {CalendarStamp.Name(step)}s ahead", windows, score =>
                score.FirstHour == score.LastHour ? $"{score.FirstHour}" : $"{score.FirstHour}-{score.LastHour}");
        }
    }

    private static void WriteMeasures(TextWriter writer, string title, IEnumerable<BacktestScore> scores)
    {
        var table = TableByMethod(["ARMAE", "ARAME", "MAE", "RMSE", "MAPE", "nMAE", "p10-p90"]);
        foreach (var score in scores)
        {
            table.Add(
                ModelOf(score.Method), score.Method.Reconciliation,
                Figures.Score(score.Armae), Figures.Score(score.Arame), Figures.Score(score.MaeKwh), Figures.Score(score.RmseKwh),
                Figures.Percent(score.MapePercent), Figures.Percent(score.NmaePercent), Figures.Percent(score.CoveragePercent));
        }
        table.WriteSection(writer, title);
    }

    /// <summary>Writes one measure, with a row for each method and a column for each group of scores.</summary>
    private static void WriteColumns(
        TextWriter writer, string title, IEnumerable<IGrouping<string, BacktestScore>> columns, Func<BacktestScore, double?> measure)
    {
        foreach (var (index, chunk) in columns.Chunk(MaxScoreColumns).Index())
        {
            var table = TableByMethod(chunk.Select(column => column.Key));
            foreach (var row in chunk.SelectMany(column => column).GroupBy(score => score.Method))
                table.Add([ModelOf(row.Key), row.Key.Reconciliation, .. row.Select(score => Figures.Score(measure(score)))]);
            table.WriteSection(writer, index == 0 ? title : null);
        }
    }

    private static void WriteMape(TextWriter writer, string title, IEnumerable<BacktestScore> scores, Func<BacktestScore, string> columnOf)
    {
        var rows = scores.GroupBy(score => score.Method).ToList();
        var table = new TextTable([TextTable.Text("Method"), .. rows[0].Select(columnOf).Select(TextTable.Number)]);
        foreach (var row in rows)
            table.Add([$"{row.Key}", .. row.Select(score => Figures.Percent(score.MapePercent, decimals: 2))]);
        table.WriteSection(writer, title);
    }

    private static string LevelTitle(BacktestScore score) => score.Level is { } level ? $"Level {level}" : "All";

    private static string ModelOf(ForecastMethod method) => $"{method with { Reconciliation = "none" }}";

    private static TextTable TableByMethod(IEnumerable<string> titles) =>
        new([TextTable.Text("Model"), TextTable.Text("Reconcile"), .. titles.Select(TextTable.Number)]);
}
