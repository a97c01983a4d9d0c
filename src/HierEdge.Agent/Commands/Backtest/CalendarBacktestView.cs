using System.Globalization;
using System.Text.Json;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Forecasting.Evaluation;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Commands.Backtest;

/// <summary>A backtest of days, months or years, in the unit of its history.</summary>
internal sealed class CalendarBacktestView(BacktestResult result, CalendarStep step, ForecastMethod benchmark)
{
    private static readonly (string Name, Func<BacktestScore, double?> Of)[] Metrics =
    [
        ("armae", score => score.Armae),
        ("arame", score => score.Arame),
        ("mae", score => score.MaeKwh),
        ("rmse", score => score.RmseKwh),
        ("mape_percent", score => score.MapePercent),
        ("nmae_percent", score => score.NmaePercent),
        ("coverage_percent", score => score.CoveragePercent),
        ("steps", score => score.Hours),
    ];

    private readonly int horizon = result.Scores[0].LastHour;
    private readonly string[] origins = [.. result.Origins.Select(at => CalendarStamp.Format(DateOnly.FromDateTime(at.DateTime), step))];

    public void Write(TextWriter writer, OutputFormat format)
    {
        if (format == OutputFormat.Csv)
            WriteCsv(writer);
        else if (format == OutputFormat.Json)
            JsonReport.Write(writer, WriteFields);
        else
            WriteTables(writer);
    }

    private static void WriteMethod(Utf8JsonWriter json, ForecastMethod method)
    {
        json.WriteString("model", method.Model);
        json.WriteString("reconcile", method.Reconciliation);
    }

    private static void WriteMape(TextWriter writer, string title, IEnumerable<BacktestScore> scores, Func<BacktestScore, string> columnOf)
    {
        var rows = scores.GroupBy(score => score.Method).ToList();
        var table = new TextTable([TextTable.Text("Method"), .. rows[0].Select(columnOf).Select(TextTable.Number)]);
        foreach (var row in rows)
            table.Add([$"{row.Key}", .. row.Select(score => BacktestView.Percent(score.MapePercent, decimals: 2))]);
        writer.WriteLine();
        writer.WriteLine(title);
        table.Write(writer);
    }

    private void WriteTables(TextWriter writer)
    {
        var length = CalendarStamp.InWords(horizon, step);
        writer.WriteLine(origins is [var only]
            ? $"1 forecast of {length}, starting in {only}."
            : $"{origins.Length} forecasts of {length}, starting from {origins[0]} to {origins[^1]}.");
        writer.WriteLine($"ARMAE and ARAME below 1 are better than {benchmark}.");
        writer.WriteLine("MAE and RMSE are in the history's unit. MAPE leaves out zeros. p10-p90 should hold 80% of the readings.");

        var whole = result.Scores.Where(score => score.FirstHour == 1 && score.LastHour == horizon).ToList();
        BacktestView.WriteMeasures(writer, "All nodes", whole.Where(score => score.Level is null));
        WriteMape(writer, "MAPE by level", whole, score => score.Level is { } level ? $"Level {level}" : "All");
        if (result.Scores.Except(whole).Where(score => score.Level is null).ToList() is [_, ..] parts)
        {
            WriteMape(writer, $"MAPE by {CalendarStamp.Name(step)}s ahead", parts, score =>
                score.FirstHour == score.LastHour ? $"{score.FirstHour}" : $"{score.FirstHour}-{score.LastHour}");
        }
        RankView.Write(writer, result.Ranks);
    }

    private void WriteCsv(TextWriter writer)
    {
        void WriteRow(ForecastMethod method, string place, string metric, double? value) => writer.Write(
            $"{method.Model},{method.Reconciliation},{place},{metric},{value?.ToString("0.######", CultureInfo.InvariantCulture)}\n");

        writer.Write("model,reconcile,level,first_step,last_step,metric,value\n");
        foreach (var score in result.Scores)
        {
            var level = score.Level?.ToString(CultureInfo.InvariantCulture) ?? "all";
            foreach (var (name, valueOf) in Metrics)
                WriteRow(score.Method, $"{level},{score.FirstHour},{score.LastHour}", name, valueOf(score));
        }
        foreach (var (method, metric, value) in RankView.Rows(result.Ranks))
            WriteRow(method, $"all,1,{horizon}", metric, value);
    }

    private void WriteFields(Utf8JsonWriter json)
    {
        json.WriteString("step", CalendarStamp.Name(step));
        json.WriteNumber("horizon_steps", horizon);
        json.WriteStartObject("benchmark");
        WriteMethod(json, benchmark);
        json.WriteEndObject();
        json.WriteTexts("origins", origins);
        json.WriteTexts("notes", result.Notes);
        json.WriteObjects("scores", result.Scores, score =>
        {
            WriteMethod(json, score.Method);
            json.WriteFigure("level", score.Level);
            json.WriteNumber("first_step", score.FirstHour);
            json.WriteNumber("last_step", score.LastHour);
            foreach (var (name, valueOf) in Metrics)
                json.WriteFigure(name, valueOf(score));
        });
        RankView.WriteJson(json, result.Ranks);
    }
}
