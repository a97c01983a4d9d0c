using System.CommandLine;
using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Forecasting.Reconciliation;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Commands.Files;

internal static class ReconcileCommand
{
    public static Verb Create(Terminal terminal)
    {
        var file = new Argument<string>("BASE")
        {
            Description = "Name a table of forecasts with a column for every node, or write - for standard input.",
        };
        var method = CommonOptions.Choice(
            "--method",
            "Make the nodes add up with this method. This option is required. For chf and chf-reg, use 'hieredge forecast'.",
            Reconciler.Methods);
        var residuals = CommonOptions.File(
            "--residuals", "Give the past forecast errors of every node. The methods wls-var, mint-sample and mint-shrink need them.");
        var history = CommonOptions.File(
            "--history", "Give the past kWh of every meter. The methods top-down and top-down-averages need them.");
        var middleLevel = CommonOptions.MiddleLevel();
        var allowNegative = CommonOptions.AllowNegative();
        var format = CommonOptions.Format(OutputFormat.Csv);
        var timeZone = CommonOptions.TimeZone();
        var config = CommonOptions.Config();
        method.Required = true;
        var command = new Verb("reconcile", "Adjust forecasts from another program so that they add up.") { file };
        command.Add(OptionGroup.Site, config, timeZone);
        command.Add(OptionGroup.Method, method, residuals, history, middleLevel, allowNegative);
        command.Add(OptionGroup.Printing, format);
        command.SetAction(async (parsed, cancellation) =>
        {
            var paths = new InputPaths(parsed.GetRequiredValue(file), parsed.GetValue(residuals), parsed.GetValue(history));
            var zone = parsed.GetValue(timeZone) ?? HistorySource.Of(terminal, parsed, paths.Base, config).Defaults.TimeZone;
            var options = new ReconcileOptions
            {
                Method = parsed.GetValue(method) ?? "auto",
                MiddleLevel = parsed.GetValue(middleLevel) ?? 1,
                AllowNegative = parsed.GetValue(allowNegative),
            };
            var reading = ReadingFlags.Detecting(parsed, zone) with { ListsEveryNode = true };

            var result = await Computation.RunAsync(() => Reconcile(terminal, paths, reading, options, cancellation), cancellation);
            terminal.Notes(result.Notes);
            ReconcileView.Write(terminal.Out, result, zone, parsed.GetValue(format));
        });
        return command.WithVerboseFlag().WithExamples(
            "hieredge reconcile base.csv --method mint-shrink --residuals errors.csv > reconciled.csv",
            "hieredge reconcile base.csv --method top-down --history load.csv",
            "hieredge reconcile base.csv --method middle-out --middle-level 2 --format table");
    }

    private static ReconciledForecast Reconcile(
        Terminal terminal, InputPaths paths, TableOptions reading, ReconcileOptions options, CancellationToken cancellation)
    {
        if (new[] { paths.Base, paths.Residuals, paths.History }.Count(path => path == "-") > 1)
            throw new InputException("Only one of BASE, --residuals and --history can be standard input. Name a file for the others.");
        HourlyTable Read(string path) => terminal.ReadTable(path, reading);

        var baseForecasts = Read(paths.Base);
        options = options with
        {
            Residuals = paths.Residuals is null ? null : Read(paths.Residuals),
            History = paths.History is null ? null : Read(paths.History),
        };
        try
        {
            return Reconciler.Reconcile(baseForecasts, options, cancellation);
        }
        catch (ArgumentException refusal)
        {
            throw new InputException($"{RefusedInput(refusal.Message, paths)}: {refusal.Message}", refusal);
        }
    }

    /// <summary>
    /// Finds the option or file that a refusal is about, from the words that the library uses for it.
    /// Those words hold a space, so they cannot be part of a node's name.
    /// </summary>
    private static string RefusedInput(string refusal, InputPaths paths) =>
        refusal.Contains("the residuals", StringComparison.Ordinal) ? $"--residuals {paths.Residuals ?? "FILE"}"
        : refusal.Contains("the history", StringComparison.Ordinal) ? $"--history {paths.History ?? "FILE"}"
        : refusal.Contains("middle level", StringComparison.Ordinal) ? "--middle-level"
        : paths.Base == "-" ? "standard input"
        : paths.Base;

    private sealed record InputPaths(string Base, string? Residuals, string? History);
}
