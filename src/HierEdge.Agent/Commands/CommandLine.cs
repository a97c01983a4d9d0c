using System.CommandLine;
using System.CommandLine.Help;
using HierEdge.Agent.Commands.Backtest;
using HierEdge.Agent.Commands.Files;
using HierEdge.Agent.Commands.Forecast;
using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Maintenance;
using HierEdge.Agent.Commands.Monitoring;
using HierEdge.Agent.Commands.Patterns;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Commands.Running;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Commands;

/// <summary>The table of verbs, and the one place where failures become messages and exit codes.</summary>
internal static class CommandLine
{
    public static VerbGroup[] CreateVerbs(Terminal terminal) =>
    [
        new("Try it without hardware", DemoCommand.Create(terminal)),
        new("Forecast and analyse",
            ForecastCommand.Create(terminal), BacktestCommand.Create(terminal), PatternsCommand.Create(terminal),
            ConvertCommand.Create(terminal), ReconcileCommand.Create(terminal)),
        new("Set up a gateway", InitCommand.Create(terminal), DoctorCommand.Create(terminal), RunCommand.Create(terminal)),
        new("Check the meters and the alerts",
            StatusCommand.Create(terminal), WatchCommand.Create(terminal), SetReadingCommand.Create(terminal),
            TestWebhookCommand.Create(terminal)),
        new("Look after the stored hours",
            ImportCommand.Create(terminal), ExportCommand.Create(terminal), CorrectCommand.Create(terminal), SeriesCommand.Create(terminal),
            BackupCommand.Create(terminal), RestoreCommand.Create(terminal)),
    ];

    public static async Task<int> RunAsync(string[] args, Terminal terminal, CancellationToken cancellation)
    {
        try
        {
            var exitCode = await DispatchAsync(args, terminal, cancellation);
            await terminal.Out.FlushAsync(CancellationToken.None);
            return exitCode;
        }
        catch (Exception failure)
        {
            terminal.Note($"error: {Describe(failure, cancellation)}");
            if (failure is InputException { Choices: [_, ..] choices })
                NoteChoices(choices, args, terminal);
            return failure is InputException ? ExitCode.BadInput : ExitCode.Failed;
        }
    }

    /// <summary>Prints each choice as a command to paste, if the verb takes its options.</summary>
    private static void NoteChoices(IReadOnlyList<Choice> choices, string[] args, Terminal terminal)
    {
        var known = Parse(args, CreateRoot(CreateVerbs(terminal))).CommandResult.Command.Options.Select(option => option.Name).ToList();
        foreach (var choice in choices.Where(choice => choice.Options.Chunk(2).All(option => known.Contains(option[0]))))
            terminal.Notes([$"  {choice.Meaning}:", $"    {choice.CommandFor(args)}"]);
    }

    private static async Task<int> DispatchAsync(string[] args, Terminal terminal, CancellationToken cancellation)
    {
        var groups = CreateVerbs(terminal);
        var root = CreateRoot(groups);
        var parsed = Parse(args, root);
        if (parsed.Action is HelpAction)
        {
            if (parsed.CommandResult.Command is Verb verb && verb != root)
                HelpPages.WriteVerb(terminal.Out, terminal.MeasureWidth(), root, verb);
            else
                HelpPages.WriteOverview(terminal.Out, terminal.MeasureWidth(), root, groups);
            return ExitCode.Success;
        }

        var invocation = new InvocationConfiguration
        {
            Output = terminal.Out,
            Error = terminal.Error,
            EnableDefaultExceptionHandler = false,
            ProcessTerminationTimeout = null,
        };
        return await parsed.InvokeAsync(invocation, cancellation);
    }

    /// <summary>Reads a command line without running it. Bad usage throws, unless the line asks for help.</summary>
    public static ParseResult Parse(string[] args, Verb root)
    {
        var parsed = root.Parse(WithHelpAsOption(args, root), new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Action is not HelpAction)
            UsageErrors.ThrowIfAny(parsed);
        return parsed;
    }

    public static Verb CreateRoot(VerbGroup[] groups)
    {
        var root = new Verb(
            "hieredge", "HierEdge reads a building's submeters, stores hourly energy, forecasts a week ahead and publishes over MQTT.")
        {
            new HelpOption { Description = "Show the help, and do nothing else." },
            new VersionOption { Description = "Show the version of HierEdge." },
        };
        foreach (var verb in groups.SelectMany(group => group.Verbs))
            root.Add(verb);
        return root.WithExamples(
            "hieredge demo", "hieredge forecast load.csv --timezone Europe/Athens", "sudo hieredge init", "hieredge help forecast");
    }

    /// <summary>Turns an empty command line, <c>help</c> and <c>help VERB</c> into the <c>--help</c> that the parser knows.</summary>
    private static string[] WithHelpAsOption(string[] args, Verb root) => args switch
    {
        [] or ["help"] or ["help", "help" or ['-', ..], ..] => ["--help"],
        ["help", var name, ..] when root.Subcommands.Any(verb => verb.Name == name) => [name, "--help"],
        ["help", var name, ..] => throw new InputException(UsageErrors.UnknownVerb(name, root)),
        _ => args,
    };

    private static string Describe(Exception failure, CancellationToken cancellation) => failure switch
    {
        InputException or FailureException or IOException or UnauthorizedAccessException => failure.Message,
        OperationCanceledException when cancellation.IsCancellationRequested => "The command was stopped before its work was done.",
        OutOfMemoryException => "There is not enough memory. Try fewer meters, less history or a shorter horizon.",
        _ => $"This is a fault in HierEdge. Please report it with these details: {failure.GetType()}: {failure.Message}",
    };
}
