using System.CommandLine;
using System.Text.RegularExpressions;

namespace HierEdge.Agent.Commands.Help;

/// <summary>Corrects the help that System.CommandLine writes, whose layout it lets nobody change.</summary>
internal static partial class HelpText
{
    public static string Correct(string help, Command command)
    {
        // The list of verbs shows every argument as required. The brackets take the place of two spaces of padding.
        foreach (var verb in command.Subcommands)
        {
            if (verb.Arguments is [{ Arity.MinimumNumberOfValues: 0, Name: var name }])
                help = help.Replace($"  {verb.Name} <{name}>  ", $"  {verb.Name} [<{name}>]", StringComparison.Ordinal);
        }
        return DefaultFormat().Replace(help, match => match.Value.ToLowerInvariant());
    }

    [GeneratedRegex(@"\[default:\s+(Table|Csv|Json)\]")]
    private static partial Regex DefaultFormat();
}
