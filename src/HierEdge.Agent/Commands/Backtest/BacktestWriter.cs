using System.Text.Json;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Forecasting.Evaluation;

namespace HierEdge.Agent.Commands.Backtest;

/// <summary>A backtest for programs, to 6 decimals. Only a backtest of hours has the fields about reconciling across time.</summary>
internal static class BacktestWriter
{
    public static void WriteCsv(TextWriter writer, BacktestReport report)
    {
        // A window takes two columns, because a spreadsheet would read 1-48 as a date.
        var step = StepName(report);
        CsvCell[] temporalTitles = report.IsHourly ? ["temporal", "block_hours"] : [];
        writer.WriteCsvRow(["model", "reconcile", "level", $"first_{step}", $"last_{step}", "metric", "value", .. temporalTitles]);

        void WriteRows(
            ForecastMethod method, string level, (int First, int Last) window, IEnumerable<(string, double?)> metrics, int blockHours = 1)
        {
            CsvCell[] temporal = report.IsHourly ? [method.Temporal, blockHours] : [];
            foreach (var (name, value) in metrics)
                writer.WriteCsvRow([method.Model, method.Reconciliation, level, window.First, window.Last, name, value, .. temporal]);
        }

        var wholeHorizon = (1, report.Horizon);
        foreach (var score in report.Result.Scores)
        {
            var level = score.Level is null ? "all" : $"{score.Level}";
            WriteRows(score.Method, level, (score.FirstHour, score.LastHour), BacktestMetrics.Of(score, report.IsHourly));
        }
        foreach (var score in report.Result.PeriodScores)
        {
            var period = score.By == "all" ? "all" : $"{score.By}_{score.Period}";
            var metrics = BacktestMetrics.Of(score).Select(metric => ($"{period}_{metric.Name}", metric.Value));
            WriteRows(score.Method, "0", wholeHorizon, metrics);
        }
        foreach (var score in report.Result.TemporalScores)
            WriteRows(score.Method, "leaves", wholeHorizon, BacktestMetrics.Of(score), score.BlockHours);
        if (report.Result.Ranks is { } test)
        {
            // Every row belongs to a method, so the figures of the test are repeated for each.
            foreach (var (method, rank) in test.MeanRanks)
                WriteRows(method, "all", wholeHorizon, [("mean_rank", rank), .. BacktestMetrics.Of(test)]);
        }
    }

    public static void WriteJson(TextWriter writer, BacktestReport report) =>
        JsonOutput.WriteReport(writer, JsonOutput.MinimalEscaping, json =>
        {
            if (report.Step is { } calendarStep)
                json.WriteString("step", CalendarStamp.Name(calendarStep));
            else
                json.WriteString("verdict", BacktestVerdict.Of(report));
            var step = StepName(report);
            json.WriteNumber($"horizon_{step}s", report.Horizon);
            json.WriteStartObject("benchmark");
            WriteMethod(json, report.Benchmark, withTemporal: report.IsHourly);
            json.WriteEndObject();
            json.WriteTexts("origins", report.FormatOrigins(origin => IsoStamp.Format(origin, report.Zone)));
            json.WriteTexts("notes", report.Result.Notes);
            json.WriteObjects("scores", report.Result.Scores, score =>
            {
                WriteMethod(json, score.Method, withTemporal: report.IsHourly);
                json.WriteFigure("level", score.Level);
                json.WriteNumber($"first_{step}", score.FirstHour);
                json.WriteNumber($"last_{step}", score.LastHour);
                WriteMetrics(json, BacktestMetrics.Of(score, report.IsHourly));
            });
            if (report.IsHourly)
                WriteHourlyScores(json, report.Result);
            if (report.Result.Ranks is { } test)
                WriteRanks(json, test);
        });

    private static string StepName(BacktestReport report) => report.IsHourly ? "hour" : "step";

    private static void WriteHourlyScores(Utf8JsonWriter json, BacktestResult result)
    {
        if (result.PeriodScores.Count > 0)
        {
            json.WriteObjects("period_scores", result.PeriodScores, score =>
            {
                WriteMethod(json, score.Method);
                json.WriteString("by", score.By);
                json.WriteNumber("period", score.Period);
                WriteMetrics(json, BacktestMetrics.Of(score));
            });
        }
        json.WriteObjects("temporal_scores", result.TemporalScores, score =>
        {
            WriteMethod(json, score.Method);
            json.WriteNumber("block_hours", score.BlockHours);
            WriteMetrics(json, BacktestMetrics.Of(score));
        });
    }

    private static void WriteRanks(Utf8JsonWriter json, RankTest test)
    {
        json.WriteStartObject("ranks");
        json.WriteNumber("nodes", test.Nodes);
        WriteMetrics(json, BacktestMetrics.Of(test));
        json.WriteObjects("methods", test.MeanRanks, each =>
        {
            WriteMethod(json, each.Method);
            json.WriteFigure("mean_rank", each.Rank);
        });
        json.WriteEndObject();
    }

    private static void WriteMethod(Utf8JsonWriter json, ForecastMethod method, bool withTemporal = true)
    {
        json.WriteString("model", method.Model);
        json.WriteString("reconcile", method.Reconciliation);
        if (withTemporal)
            json.WriteString("temporal", method.Temporal);
    }

    private static void WriteMetrics(Utf8JsonWriter json, IEnumerable<(string Name, double? Value)> metrics)
    {
        foreach (var (name, value) in metrics)
            json.WriteFigure(name, value);
    }
}
