using System.CommandLine;
using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.History;
using HierEdge.Forecasting;

namespace HierEdge.Agent.Commands.Forecast;

internal static class ForecastCommand
{
    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string?>("FILE")
        {
            Description = $"{ReadingFlags.FileHelp} [default: the site's store]",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var flags = new ForecastFlags();
        var format = CommonOptions.Format(OutputFormat.Table);
        var config = CommonOptions.Config();
        var command = new Command("forecast", "Forecast every node, from a file or from the store") { file, format, config };
        var conditions = new ConditionFlags(terminal);
        var step = BlockView.StepOption();
        flags.AddTo(command);
        command.Add(step);
        conditions.AddTo(command);
        var calendar = new CalendarFlags(terminal);
        calendar.AddTo(command);
        var explain = new ExplainFlag();
        command.Add(explain.Option);

        command.SetAction(async (parsed, cancellation) =>
        {
            var (path, node) = explain.Read(parsed, parsed.GetValue(file));
            var source = HistorySource.Of(terminal, parsed, path, config);
            if (await calendar.TryForecastAsync(parsed, source, flags, parsed.GetValue(format), cancellation))
                return;
            var options = flags.Read(parsed, source.Defaults);
            var history = await source.ReadAsync(options, ModelHistory.WeeksFor(options), cancellation);
            options = conditions.ForForecast(parsed, source, options, history) with { Explain = node is not null };

            var forecast = await Computation.RunAsync(() => Forecaster.Forecast(history, options, cancellation), cancellation);
            if (node is null)
                Print(terminal, forecast, options.TimeZone, parsed.GetValue(format), parsed.GetValue(step));
            else
                Explain(terminal, forecast, ExplainFlag.Find(forecast, node), options.TimeZone, parsed.GetValue(format));
        });
        return command.WithReadingFlags().WithExamples(
            "hieredge forecast load.csv --timezone Europe/Athens",
            "hieredge forecast --config site.toml",
            "hieredge forecast load.csv --temporal sfal --step day",
            "hieredge forecast load.csv --holidays GR --weather weather.csv --explain floor1/hvac",
            "hieredge forecast load.csv --horizon 24 --format csv > tomorrow.csv",
            "hieredge forecast load.csv --model ses-d --reconcile bottom-up --format json");
    }

    private static void Explain(Terminal terminal, HierarchyForecast forecast, NodeForecast node, TimeZoneInfo zone, OutputFormat format)
    {
        Action<TextWriter, HierarchyForecast, NodeForecast, TimeZoneInfo> write = format switch
        {
            OutputFormat.Csv => ExplanationWriter.WriteCsv,
            OutputFormat.Json => ExplanationWriter.WriteJson,
            _ => ExplanationView.Write,
        };
        write(terminal.Out, forecast, node, zone);
    }

    private static void Print(Terminal terminal, HierarchyForecast forecast, TimeZoneInfo zone, OutputFormat format, string? step)
    {
        foreach (var note in ForecastNotes.Fold(forecast))
            terminal.Note(note);
        if (step is not null)
        {
            BlockView.Write(terminal, forecast, step, zone, format);
            return;
        }
        Action<TextWriter, HierarchyForecast, TimeZoneInfo> write = format switch
        {
            OutputFormat.Csv => ForecastWriter.WriteCsv,
            OutputFormat.Json => ForecastWriter.WriteJson,
            _ => ForecastView.Write,
        };
        write(terminal.Out, forecast, zone);
    }
}
