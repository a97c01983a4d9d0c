using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using HierEdge.Agent.Commands.Backtest;
using HierEdge.Agent.Commands.Files;
using HierEdge.Agent.Commands.Forecast;
using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Maintenance;
using HierEdge.Agent.Commands.Monitoring;
using HierEdge.Agent.Commands.Patterns;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Commands.Running;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Commands;

/// <summary>The verbs, and the one place where failures become messages and exit codes.</summary>
internal static class CommandLine
{
    private static readonly Func<Terminal, Command>[] Verbs =
    [
        DemoCommand.Create,
        InitCommand.Create,
        RunCommand.Create,
        DoctorCommand.Create,
        StatusCommand.Create,
        WatchCommand.Create,
        ForecastCommand.Create,
        BacktestCommand.Create,
        ReconcileCommand.Create,
        ConvertCommand.Create,
        PatternsCommand.Create,
        ImportCommand.Create,
        ExportCommand.Create,
        BackupCommand.Create,
        RestoreCommand.Create,
        SetReadingCommand.Create,
    ];

    public static async Task<int> RunAsync(string[] args, Terminal terminal, CancellationToken cancellation)
    {
        try
        {
            var parsed = Parse(args, terminal);
            using var help = new StringWriter();
            var invocation = new InvocationConfiguration
            {
                Output = parsed.Action is HelpAction ? help : terminal.Out,
                Error = terminal.Error,
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
            };
            var exitCode = await parsed.InvokeAsync(invocation, cancellation);
            if (parsed.Action is HelpAction)
            {
                terminal.Out.Write(HelpText.Correct(help.ToString(), parsed.CommandResult.Command));
                Examples.Write(terminal.Out, parsed.CommandResult.Command);
            }
            await terminal.Out.FlushAsync(CancellationToken.None);
            return exitCode;
        }
        catch (Exception failure)
        {
            terminal.Note($"error: {Describe(failure, cancellation)}");
            return failure is InputException ? ExitCode.BadInput : ExitCode.Failed;
        }
    }

    private static ParseResult Parse(string[] args, Terminal terminal)
    {
        var root = new Command("hieredge", "Counts meter pulses, forecasts every node of the site, and publishes over MQTT.")
        {
            new HelpOption(),
            new VersionOption(),
        };
        foreach (var create in Verbs)
            root.Add(create(terminal));
        root.WithExamples([.. root.Subcommands.SelectMany(verb => Examples.Of(verb).Take(1))]);

        var parsed = root.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Action is not HelpAction && UsageError(parsed, root) is { } error)
        {
            var verb = parsed.CommandResult.Command == root ? "" : $" {parsed.CommandResult.Command.Name}";
            throw new InputException($"{error} See 'hieredge{verb} --help'.");
        }
        return parsed;
    }

    private static string? UsageError(ParseResult parsed, Command root)
    {
        // The parser would take a mistyped option for a file name, and then blame the real file name.
        var unknownOption = parsed.Tokens
            .TakeWhile(token => token.Type != TokenType.DoubleDash)
            .FirstOrDefault(token => token.Type == TokenType.Argument && token.Value.StartsWith("--", StringComparison.Ordinal));
        if (unknownOption is not null)
        {
            var known = parsed.CommandResult.Command.Options.Select(option => option.Name);
            return $"unknown option '{unknownOption.Value}'.{Spelling.Suggestion(unknownOption.Value, known)}";
        }
        if (parsed.Errors.Count == 0)
            return null;
        if (parsed.CommandResult.Command != root)
        {
            var isSiteFile = parsed.UnmatchedTokens.Any(token => token.EndsWith(".toml", StringComparison.Ordinal));
            return parsed.Errors[0].Message + (isSiteFile ? " A site file goes after --config." : "");
        }

        var problem = parsed.UnmatchedTokens is [var word, ..] ? $"unknown command '{word}'" : "no command given";
        return $"{problem}; choose from {string.Join(", ", root.Subcommands.Select(verb => verb.Name))}.";
    }

    private static string Describe(Exception failure, CancellationToken cancellation) => failure switch
    {
        InputException or FailureException or IOException or UnauthorizedAccessException => failure.Message,
        OperationCanceledException when cancellation.IsCancellationRequested => "stopped before the work was done.",
        OutOfMemoryException => "out of memory. Try fewer meters, less history or a shorter horizon.",
        _ => $"a fault in hieredge; please report it. {failure.GetType()}: {failure.Message}",
    };
}
