using System.CommandLine;

namespace HierEdge.Agent.Commands.Help;

/// <summary>What the help says. System.CommandLine's own help cannot put verbs or options under headings.</summary>
internal static class HelpPages
{
    public static void WriteOverview(TextWriter writer, int width, Verb root, IReadOnlyList<VerbGroup> groups)
    {
        var page = new HelpLayout(writer, width);
        page.WriteParagraph(root.Description ?? "");
        page.WriteParagraph($"Usage: {root.Name} COMMAND [options]");
        page.WriteSections(
        [
            .. groups.Select(group => new HelpSection(group.Heading, [.. group.Verbs.Select(RowOf)])),
            new HelpSection("Get help",
            [
                ("help [COMMAND]", "Show this page, or the options of one command."),
                .. root.Options.Select(RowOf),
            ]),
        ]);
        page.WriteExamples(root.Examples);
    }

    public static void WriteVerb(TextWriter writer, int width, Verb root, Verb verb)
    {
        var page = new HelpLayout(writer, width);
        page.WriteParagraph(verb.Description ?? "");
        page.WriteParagraph($"Usage: {root.Name} {WithArguments(verb)} [options]");
        page.WriteSections(
        [
            new HelpSection("Arguments", [.. verb.Arguments.Select(argument => (argument.Name, argument.Description ?? ""))]),
            .. verb.Options.Concat(root.Options.Where(option => option.Recursive))
                .GroupBy(verb.GroupOf)
                .OrderBy(group => group.Key)
                .Select(group => new HelpSection(HeadingOf(group.Key), [.. group.Select(RowOf)])),
        ]);
        page.WriteExamples(verb.Examples);
    }

    private static string HeadingOf(OptionGroup group) => group switch
    {
        OptionGroup.Site => "Describe the site",
        OptionGroup.Ports => "Choose the ports",
        OptionGroup.Period => "Choose the period",
        OptionGroup.Method => "Choose the method",
        OptionGroup.Conditions => "Add holidays and weather",
        OptionGroup.Comparison => "Set up the comparison",
        OptionGroup.Changes => "Choose what may change",
        OptionGroup.Printing => "Choose what is printed",
        OptionGroup.Reading => "Say how to read the file",
        _ => "Other options",
    };

    private static (string Term, string Text) RowOf(Verb verb) => (WithArguments(verb), verb.Description ?? "");

    private static (string Term, string Text) RowOf(Option option)
    {
        // An alias such as /h is for Windows.
        var names = option.Aliases.Where(alias => alias.StartsWith('-')).Order(StringComparer.Ordinal).Append(option.Name);
        return ($"{string.Join(", ", names)} {option.HelpName}".TrimEnd(), option.Description ?? "");
    }

    private static string WithArguments(Verb verb) => string.Join(' ', verb.Arguments
        .Select(argument => argument.Arity.MinimumNumberOfValues == 0 ? $"[{argument.Name}]" : argument.Name)
        .Prepend(verb.Name));
}
