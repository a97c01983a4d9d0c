using System.CommandLine;
using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Tables;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Commands.Files;

internal static class ConvertCommand
{
    public static Verb Create(Terminal terminal)
    {
        var file = new Argument<string>("FILE") { Description = ReadingFlags.FileHelp };
        var format = CommonOptions.Format(OutputFormat.Csv);
        var timeZone = CommonOptions.TimeZone();
        var config = CommonOptions.Config();
        var marks = CommonOptions.MarkEstimated();
        var command = new Verb("convert", "Turn a meter export into a table of kWh per hour.") { file };
        command.Add(OptionGroup.Site, config, timeZone);
        command.Add(OptionGroup.Printing, format, marks);
        command.SetAction(async (parsed, cancellation) =>
        {
            var path = parsed.GetRequiredValue(file);
            var zone = parsed.GetValue(timeZone) ?? HistorySource.Of(terminal, parsed, path, config).Defaults.TimeZone;

            // Showing how a file is read is the job of this verb, so its notes are never folded, and --verbose adds to them.
            var options = ReadingFlags.Read(parsed, zone);
            options = options with { FoldsNotes = false, ExplainsColumns = !options.FoldsNotes };

            // Nothing here needs saving, so Ctrl-C does not wait.
            var table = await Task.Run(() => Read(terminal, path, options), cancellation).WaitAsync(cancellation);
            HoursView.Write(terminal, table, zone, parsed.GetValue(format), parsed.GetValue(marks));
        });
        return command.WithReadingFlags().WithExamples(
            "hieredge convert export.csv --timezone Europe/Athens > hours.csv",
            "hieredge convert portal.xlsx --column \"Main meter [kW]=mains\" --stamps end",
            "hieredge convert p1.csv --column \"Import T1=mains\" --column \"Import T2=mains\"");
    }

    private static HourlyTable Read(Terminal terminal, string path, TableOptions options)
    {
        var hasNotes = false;
        var table = TableReader.Read(path, options, Note, terminal.In);
        if (!hasNotes)
        {
            terminal.Note("The table already has the form that HierEdge writes. "
                + $"It holds {TableReport.Count(table.Hours, "hour")} of {TableReport.Count(table.Columns.Count, "meter")}, in kWh.");
        }
        return table;

        void Note(string message)
        {
            hasNotes = true;
            terminal.Note(message);
        }
    }
}
