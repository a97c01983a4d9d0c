using System.CommandLine;
using System.CommandLine.Parsing;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Commands;

/// <summary>Says in plain words what is wrong with a command line, and what to type instead.</summary>
internal static class UsageErrors
{
    public static void ThrowIfAny(ParseResult parsed)
    {
        if (FirstError(parsed) is not { } error)
            return;
        var verb = parsed.CommandResult == parsed.RootCommandResult ? "" : $" {parsed.CommandResult.Command.Name}";
        throw new InputException($"{error} See 'hieredge help{verb}'.");
    }

    public static string UnknownVerb(string typed, Command root)
    {
        string[] verbs = [.. root.Subcommands.Select(verb => verb.Name)];
        return $"There is no command '{typed}'.{Spelling.Suggestion(typed, verbs)} Choose from {string.Join(", ", verbs)}.";
    }

    private static string? FirstError(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;

        // The parser takes a mistyped option for the file name, and would then complain about the real file name.
        var unknownOption = parsed.Tokens
            .TakeWhile(token => token.Type != TokenType.DoubleDash)
            .FirstOrDefault(token => token.Type == TokenType.Argument && token.Value.StartsWith("--", StringComparison.Ordinal));
        if (unknownOption is not null)
            return UnknownOption(unknownOption.Value, parsed);
        if (parsed.Errors is not [var error, ..])
            return null;
        if (parsed.UnmatchedTokens is not [var word, ..])
            return Reword(error);
        if (word is ['-', var letter, ..] && char.IsLetter(letter))
            return UnknownOption(word, parsed);
        if (parsed.CommandResult == parsed.RootCommandResult)
            return UnknownVerb(word, command);
        return $"{command.Name} does not expect '{word}'. " + (word.EndsWith(".toml", StringComparison.Ordinal)
            ? "A site file goes after --config."
            : "Leave it out, or use quotes around a name that has spaces.");
    }

    private static string UnknownOption(string typed, ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        return parsed.CommandResult == parsed.RootCommandResult
            ? $"The option '{typed}' is not known here. Write a command first, and its options after it."
            : $"{command.Name} has no option '{typed}'.{Spelling.Suggestion(typed, command.Options.Select(option => option.Name))}";
    }

    /// <summary>Replaces the parser's own messages about missing and repeated values. Our options word their other errors.</summary>
    private static string Reword(ParseError error) => error.SymbolResult switch
    {
        OptionResult { IdentifierToken: null, Option: var option } => $"{option.Name} is missing. Add '{option.Name} {option.HelpName}'.",
        OptionResult { Tokens: [], Option: { Arity.MinimumNumberOfValues: > 0 } option } =>
            $"{option.Name} needs a value. Write '{option.Name} {option.HelpName}'.",
        OptionResult { Option: var option } given when given.Tokens.Count > Math.Max(1, option.Arity.MaximumNumberOfValues) =>
            $"{option.Name} is given {given.Tokens.Count} times. Give it once.",
        ArgumentResult { Tokens: [], Argument: var argument, Parent: CommandResult } =>
            $"{argument.Name} is missing. {argument.Description}",
        CommandResult { Parent: null } => "The command is missing. Write a command, such as forecast or status.",
        _ => error.Message,
    };
}
