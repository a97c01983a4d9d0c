using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using HierEdge.Forecasting.Evaluation;

namespace HierEdge.Agent.Commands.Backtest;

/// <summary>A backtest for programs, to 6 decimals.</summary>
internal static class BacktestWriter
{
    private const int Decimals = 6;

    private static readonly (string Name, Func<BacktestScore, double?> Of)[] Metrics =
    [
        ("armae", score => score.Armae),
        ("arame", score => score.Arame),
        ("mae_kwh", score => score.MaeKwh),
        ("rmse_kwh", score => score.RmseKwh),
        ("mape_percent", score => score.MapePercent),
        ("nmae_percent", score => score.NmaePercent),
        ("coverage_percent", score => score.CoveragePercent),
        ("hours", score => score.Hours),
        ("mape_hours", score => score.MapeHours),
        ("armae_nodes", score => score.ArmaeNodes),
    ];

    private static readonly (string Name, Func<TemporalScore, double?> Of)[] TemporalMetrics =
    [
        ("skill_percent", score => score.SkillPercent),
        ("skill_error_percent", score => score.StandardErrorPercent),
        ("unadjusted_hours", score => score.UnadjustedHours),
    ];

    private static readonly (string Name, Func<PeriodScore, double?> Of)[] PeriodMetrics =
    [
        ("mae_kwh", score => score.MaeKwh),
        ("bias_kwh", score => score.BiasKwh),
        ("mape_percent", score => score.MapePercent),
        ("mae_improvement_percent", score => score.MaeImprovementPercent),
        ("mape_improvement_percent", score => score.MapeImprovementPercent),
        ("hours", score => score.Hours),
    ];

    // A window takes two columns, because a spreadsheet would read 1-48 as a date.
    public static void WriteCsv(TextWriter writer, BacktestResult result, BacktestOptions options)
    {
        void WriteRow(ForecastMethod method, string place, string metric, double? value, int blockHours) => writer.Write(
            $"{method.Model},{method.Reconciliation},{place},{metric},{value?.ToString("0.######", CultureInfo.InvariantCulture)},"
            + $"{method.Temporal},{blockHours}\n");

        writer.Write("model,reconcile,level,first_hour,last_hour,metric,value,temporal,block_hours\n");
        foreach (var score in result.Scores)
        {
            var level = score.Level?.ToString(CultureInfo.InvariantCulture) ?? "all";
            foreach (var (name, valueOf) in Metrics)
                WriteRow(score.Method, $"{level},{score.FirstHour},{score.LastHour}", name, valueOf(score), blockHours: 1);
        }
        foreach (var score in result.PeriodScores)
        {
            var period = score.By == "all" ? "all" : $"{score.By}_{score.Period}";
            foreach (var (name, valueOf) in PeriodMetrics)
                WriteRow(score.Method, $"0,1,{options.Forecast.HorizonHours}", $"{period}_{name}", valueOf(score), blockHours: 1);
        }
        foreach (var score in result.TemporalScores)
        {
            foreach (var (name, valueOf) in TemporalMetrics)
                WriteRow(score.Method, $"leaves,1,{options.Forecast.HorizonHours}", name, valueOf(score), score.BlockHours);
        }
        foreach (var (method, metric, value) in RankView.Rows(result.Ranks))
            WriteRow(method, $"all,1,{options.Forecast.HorizonHours}", metric, value, blockHours: 1);
    }

    public static void WriteJson(TextWriter writer, BacktestResult result, BacktestOptions options)
    {
        var buffer = new ArrayBufferWriter<byte>();
        var readable = new JsonWriterOptions { Indented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
        using var json = new Utf8JsonWriter(buffer, readable);
        json.WriteStartObject();
        json.WriteNumber("schema", 1);
        json.WriteString("verdict", BacktestVerdict.Of(result, options));
        json.WriteNumber("horizon_hours", options.Forecast.HorizonHours);
        json.WriteStartObject("benchmark");
        WriteMethod(json, options.Benchmark);
        json.WriteEndObject();
        WriteArray(json, "origins", result.Origins, at => json.WriteStringValue(TimeZoneInfo.ConvertTime(at, options.Forecast.TimeZone)));
        WriteArray(json, "notes", result.Notes, note => json.WriteStringValue(note));
        WriteArray(json, "scores", result.Scores, score => WriteScore(json, score));
        if (result.PeriodScores.Count > 0)
            WriteArray(json, "period_scores", result.PeriodScores, score => WriteScore(json, score));
        WriteArray(json, "temporal_scores", result.TemporalScores, score => WriteScore(json, score));
        RankView.WriteJson(json, result.Ranks);
        json.WriteEndObject();
        json.Flush();
        writer.Write($"{Encoding.UTF8.GetString(buffer.WrittenSpan)}\n");
    }

    private static void WriteScore(Utf8JsonWriter json, BacktestScore score)
    {
        json.WriteStartObject();
        WriteMethod(json, score.Method);
        WriteNumber(json, "level", score.Level);
        json.WriteNumber("first_hour", score.FirstHour);
        json.WriteNumber("last_hour", score.LastHour);
        foreach (var (name, valueOf) in Metrics)
            WriteNumber(json, name, valueOf(score));
        json.WriteEndObject();
    }

    private static void WriteScore(Utf8JsonWriter json, TemporalScore score)
    {
        json.WriteStartObject();
        WriteMethod(json, score.Method);
        json.WriteNumber("block_hours", score.BlockHours);
        foreach (var (name, valueOf) in TemporalMetrics)
            WriteNumber(json, name, valueOf(score));
        json.WriteEndObject();
    }

    private static void WriteScore(Utf8JsonWriter json, PeriodScore score)
    {
        json.WriteStartObject();
        WriteMethod(json, score.Method);
        json.WriteString("by", score.By);
        json.WriteNumber("period", score.Period);
        foreach (var (name, valueOf) in PeriodMetrics)
            WriteNumber(json, name, valueOf(score));
        json.WriteEndObject();
    }

    private static void WriteMethod(Utf8JsonWriter json, ForecastMethod method)
    {
        json.WriteString("model", method.Model);
        json.WriteString("reconcile", method.Reconciliation);
        json.WriteString("temporal", method.Temporal);
    }

    public static void WriteNumber(Utf8JsonWriter json, string name, double? value)
    {
        if (value is { } number)
            json.WriteNumber(name, Math.Round(number, Decimals));
        else
            json.WriteNull(name);
    }

    public static void WriteArray<T>(Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> write)
    {
        json.WriteStartArray(name);
        foreach (var item in items)
            write(item);
        json.WriteEndArray();
    }
}
