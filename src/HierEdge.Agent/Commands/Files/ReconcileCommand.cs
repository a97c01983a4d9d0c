using System.CommandLine;
using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Forecasting.Reconciliation;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Commands.Files;

internal static class ReconcileCommand
{
    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("BASE") { Description = "Forecasts, with a column for every node; - is standard input" };
        var method = CommonOptions.Choice(
            "--method", "How the nodes are made to add up. chf and chf-reg need readings, so use forecast for those", Reconciler.Methods);
        var residuals = TableOption("--residuals", "Past forecast errors of every node, for wls-var, mint-sample and mint-shrink");
        var history = TableOption("--history", "Past kWh of every leaf, for top-down and top-down-averages");
        var middleLevel = CommonOptions.MiddleLevel();
        var allowNegative = new Option<bool>("--allow-negative") { Description = "Keep forecasts that are below zero" };
        var format = CommonOptions.Format(OutputFormat.Csv);
        var timeZone = CommonOptions.TimeZone();
        var config = CommonOptions.Config();
        method.Required = true;
        var command = new Command("reconcile", "Make forecasts from elsewhere add up")
        {
            file, method, residuals, history, middleLevel, allowNegative, format, timeZone, config,
        };

        command.SetAction(async (parsed, cancellation) =>
        {
            var paths = new Paths(parsed.GetRequiredValue(file), parsed.GetValue(residuals), parsed.GetValue(history));
            var zone = parsed.GetValue(timeZone) ?? HistorySource.Of(terminal, parsed, paths.Base, config).Defaults.TimeZone;
            var options = new ReconcileOptions
            {
                Method = parsed.GetValue(method) ?? "auto",
                MiddleLevel = parsed.GetValue(middleLevel) ?? 1,
                AllowNegative = parsed.GetValue(allowNegative),
            };
            var reading = ReadingFlags.Detecting(parsed, zone) with { ListsEveryNode = true };

            // Nothing here needs saving, so Ctrl-C does not wait.
            var work = Task.Run(() => Reconcile(terminal, paths, reading, options, cancellation), cancellation);
            Print(terminal, await work.WaitAsync(cancellation), zone, parsed.GetValue(format));
        });
        return command.WithVerboseFlag().WithExamples(
            "hieredge reconcile base.csv --method mint-shrink --residuals errors.csv > reconciled.csv",
            "hieredge reconcile base.csv --method top-down --history load.csv",
            "hieredge reconcile base.csv --method middle-out --middle-level 2 --format table");
    }

    private static Option<string?> TableOption(string name, string description) =>
        new(name) { Description = description, HelpName = "FILE" };

    private static ReconciledForecast Reconcile(
        Terminal terminal, Paths paths, TableOptions reading, ReconcileOptions options, CancellationToken cancellation)
    {
        if (new[] { paths.Base, paths.Residuals, paths.History }.Count(path => path == "-") > 1)
            throw new InputException("Only one of BASE, --residuals and --history can be standard input.");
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
            throw new InputException($"{Culprit(refusal.Message, paths)}: {refusal.Message}", refusal);
        }
    }

    /// <summary>The library knows no flags or files, and names its inputs in words. No node's name can hold those words.</summary>
    private static string Culprit(string refusal, Paths paths) =>
        refusal.Contains("the residuals", StringComparison.Ordinal) ? $"--residuals {paths.Residuals ?? "FILE"}"
        : refusal.Contains("the history", StringComparison.Ordinal) ? $"--history {paths.History ?? "FILE"}"
        : refusal.Contains("middle level", StringComparison.Ordinal) ? "--middle-level"
        : paths.Base == "-" ? "standard input"
        : paths.Base;

    private static void Print(Terminal terminal, ReconciledForecast result, TimeZoneInfo zone, OutputFormat format)
    {
        foreach (var note in result.Notes)
            terminal.Note(note);
        if (format == OutputFormat.Json)
            ReconciledWriter.WriteJson(terminal.Out, result, zone);
        else if (format == OutputFormat.Csv)
            TableWriter.WriteCsv(terminal.Out, result.Table, zone);
        else
            ExportView.WriteColumns(terminal.Out, result.Table, zone);
    }

    private sealed record Paths(string Base, string? Residuals, string? History);
}
