using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.History;
using HierEdge.Forecasting.Patterns;

namespace HierEdge.Agent.Commands.Patterns;

internal static class PatternsCommand
{
    public static Verb Create(Terminal terminal)
    {
        var file = HistorySource.FileArgument();
        var format = CommonOptions.Format(OutputFormat.Table);
        var config = CommonOptions.Config();
        var zone = CommonOptions.TimeZone();
        var command = new Verb("patterns", "Group the meters by the shape of their week.") { file };
        command.Add(OptionGroup.Site, config, zone);
        command.Add(OptionGroup.Printing, format);
        command.SetAction(async (parsed, cancellation) =>
        {
            var source = HistorySource.Of(terminal, parsed, parsed.GetValue(file), config);
            var options = source.Defaults with { TimeZone = parsed.GetValue(zone) ?? source.Defaults.TimeZone };
            var history = await source.ReadAsync(options, ModelHistory.WeeksFor(options), cancellation);
            options = source.Holidays.AddTo(options, history, _ => { });
            var patterns = await Computation.RunAsync(() => LoadPatterns.Find(history, options, cancellation), cancellation);
            terminal.Notes(patterns.Notes);
            Action<TextWriter, LoadPatterns> write = parsed.GetValue(format) switch
            {
                OutputFormat.Csv => PatternsWriter.WriteCsv,
                OutputFormat.Json => PatternsWriter.WriteJson,
                _ => PatternsView.Write,
            };
            write(terminal.Out, patterns);
        });
        return command.WithReadingFlags().WithExamples(
            "hieredge patterns load.csv --timezone Europe/Athens",
            "hieredge patterns --config site.toml --format csv > groups.csv");
    }
}
