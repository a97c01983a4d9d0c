using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Configuration;

namespace HierEdge.Agent.Commands.Options;

/// <summary>Options that mean the same on every verb, and the kinds of value that options take.</summary>
internal static class CommonOptions
{
    public static Option<string> Config() => new("--config")
    {
        Description = "The site file",
        HelpName = "FILE",
        DefaultValueFactory = _ => Site.DefaultFilePath,
    };

    public static Option<OutputFormat> Format(OutputFormat byDefault)
    {
        string[] names = [.. Enum.GetNames<OutputFormat>().Select(name => name.ToLowerInvariant())];
        return new("--format")
        {
            Description = "How to print the result",
            HelpName = string.Join('|', names),
            DefaultValueFactory = _ => byDefault,
            CustomParser = result =>
                Choose(result, "--format", names) is { } name ? (OutputFormat)names.IndexOf(name) : byDefault,
        };
    }

    /// <summary>Null when not given: the verb then uses the site's zone, else UTC.</summary>
    public static Option<TimeZoneInfo?> TimeZone() => new("--timezone")
    {
        Description = "The zone of timestamps that carry no offset, and of the output [default: the site's, else UTC]",
        HelpName = "ZONE",
        CustomParser = result =>
        {
            var name = result.Tokens[0].Value;
            if (!TimeZoneInfo.TryFindSystemTimeZoneById(name, out var zone))
            {
                var known = TimeZoneInfo.GetSystemTimeZones(skipSorting: true).Select(each => each.Id);
                result.AddError($"--timezone: unknown zone '{name}'; use a tzdata name such as Europe/Athens or UTC."
                    + Spelling.Suggestion(name, known));
            }
            return zone;
        },
    };

    public static Option<int?> MiddleLevel() =>
        Number("--middle-level", "The level whose forecasts middle-out keeps [default: 1, the root's children]", least: 1, most: 12);

    /// <summary>One of a list of names, or null when not given.</summary>
    public static Option<string?> Choice(string name, string description, IReadOnlyList<string> known) => new(name)
    {
        Description = $"{description}: {string.Join(", ", known)}",
        HelpName = "NAME",
        CustomParser = result => Choose(result, name, known),
    };

    /// <summary>A whole number within bounds, or null when not given.</summary>
    public static Option<int?> Number(string name, string description, int least, int most) => new(name)
    {
        Description = description,
        HelpName = "N",
        CustomParser = result =>
        {
            var text = result.Tokens[0].Value;
            if (!int.TryParse(text, CultureInfo.InvariantCulture, out var number) || number < least || number > most)
                result.AddError($"{name}: '{text}' is not a whole number from {least} to {most}.");
            return number;
        },
    };

    /// <summary>The known name that a text spells, or null with an error. The text is by default the option's whole value.</summary>
    public static string? Choose(ArgumentResult result, string option, IReadOnlyList<string> known, string? text = null)
    {
        text ??= result.Tokens[0].Value;
        var choice = known.FirstOrDefault(name => name.Equals(text, StringComparison.OrdinalIgnoreCase));
        if (choice is null)
            result.AddError($"{option}: unknown value '{text}'; choose from {string.Join(", ", known)}.");
        return choice;
    }
}
