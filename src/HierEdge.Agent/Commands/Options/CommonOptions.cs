using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Configuration;

namespace HierEdge.Agent.Commands.Options;

/// <summary>Options that mean the same on every verb, and the kinds of value that options take.</summary>
internal static class CommonOptions
{
    private const int MaxMiddleLevel = 12;

    public static Option<string> Config() => new("--config")
    {
        Description = $"Use this site file. The default is {Site.DefaultFilePath}.",
        HelpName = "FILE",
        DefaultValueFactory = _ => Site.DefaultFilePath,
    };

    public static Option<OutputFormat> Format(OutputFormat byDefault)
    {
        string[] names = [.. Enum.GetNames<OutputFormat>().Select(name => name.ToLowerInvariant())];
        return new("--format")
        {
            Description = $"Print the result as table, csv or json. The default is {names[(int)byDefault]}.",
            HelpName = "FORMAT",
            DefaultValueFactory = _ => byDefault,
            CustomParser = result =>
                Choose(result, "--format", names) is { } name ? (OutputFormat)names.IndexOf(name) : byDefault,
        };
    }

    /// <summary>The value is null when the option is not given, and each verb then has its own default.</summary>
    public static Option<TimeZoneInfo?> TimeZone() => new("--timezone")
    {
        Description = "Read and print local times in this zone, such as Europe/Athens. The default is the site's zone, or else UTC.",
        HelpName = "ZONE",
        CustomParser = result =>
        {
            var name = result.Tokens[0].Value;
            if (!TimeZoneInfo.TryFindSystemTimeZoneById(name, out var zone))
            {
                var known = TimeZoneInfo.GetSystemTimeZones(skipSorting: true).Select(each => each.Id);
                result.AddError($"--timezone does not know the zone '{name}'.{Spelling.Suggestion(name, known)} "
                    + "Use a name such as Europe/Athens or UTC.");
            }
            return zone;
        },
    };

    public static Option<int?> MiddleLevel() => Number(
        "--middle-level", "With middle-out, keep the forecasts of this level. The default is 1, the level just below the total.",
        min: 1, MaxMiddleLevel);

    public static Option<bool> DryRun() => new("--dry-run") { Description = "Only say what would change, and change nothing." };

    public static Option<bool> AllowNegative() =>
        new("--allow-negative") { Description = "Keep forecasts that are below zero, as for a site that exports energy." };

    public static Option<bool> MarkEstimated() =>
        new("--mark-estimated") { Description = "Add a column NODE:estimated for each meter that has estimated hours." };

    /// <summary>A path. The value is null when the option is not given.</summary>
    public static Option<string?> File(string name, string description) => new(name) { Description = description, HelpName = "FILE" };

    /// <summary>One of a list of names, which the help lists. The value is null when the option is not given.</summary>
    public static Option<string?> Choice(string name, string description, IReadOnlyList<string> known) => new(name)
    {
        Description = $"{description} {ChooseFrom(known)}",
        HelpName = "NAME",
        CustomParser = result => Choose(result, name, known),
    };

    /// <summary>One of a few short words, which the help shows beside the flag.</summary>
    public static Option<string?> ShortChoice(string name, string description, params string[] known) => new(name)
    {
        Description = description,
        HelpName = string.Join('|', known),
        CustomParser = result => Choose(result, name, known),
    };

    /// <summary>A whole number within limits. The value is null when the option is not given.</summary>
    public static Option<int?> Number(string name, string description, int min, int max) => new(name)
    {
        Description = description,
        HelpName = "N",
        CustomParser = result =>
        {
            var text = result.Tokens[0].Value;
            if (!int.TryParse(text, CultureInfo.InvariantCulture, out var number) || number < min || number > max)
                result.AddError($"{name} does not take '{text}'. Give a whole number from {min} to {max}.");
            return number;
        },
    };

    /// <summary>Finds a text among the known names, or adds an error and gives null. The text defaults to the option's value.</summary>
    public static string? Choose(ArgumentResult result, string option, IReadOnlyList<string> known, string? text = null)
    {
        text ??= result.Tokens[0].Value;

        // Case does not matter, except that a milliwatt is no megawatt.
        var choice = text is "mW" or "mWh" ? null : known.FirstOrDefault(name => name.Equals(text, StringComparison.OrdinalIgnoreCase));
        if (choice is null)
            result.AddError($"{option} does not take '{text}'. {ChooseFrom(known)}");
        return choice;
    }

    public static string ChooseFrom(IReadOnlyList<string> known) => $"Choose from {string.Join(", ", known)}.";
}
