using System.CommandLine;
using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Formats;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Agent.Commands.Options;

/// <summary>The options that say how to read a file of meter history, where detection cannot tell or is wrong.</summary>
internal static class ReadingFlags
{
    private const string Verbose = "--verbose";

    public static string FileHelp => $"Name a file of meter readings ({TableFormats.Names}), or write - for standard input.";

    public static Verb WithReadingFlags(this Verb command)
    {
        Option[] all =
        [
            new Option<string[]>("--column")
            {
                Description = "Read only this column. Add =NODE to give it to that meter. You can repeat this option.",
                HelpName = "HEADER[=NODE]",
            },
            CommonOptions.ShortChoice(
                "--values", "Say whether the numbers are energy used, mean power, or the readings of a register that counts up.",
                "energy", "power", "register"),
            CommonOptions.ShortChoice("--unit", "Give the unit of the numbers.", [.. Unit.Electrical.Select(unit => unit.Name)]),
            CommonOptions.ShortChoice("--stamps", "Say whether a timestamp is the start or the end of its interval.", "start", "end"),
            CommonOptions.ShortChoice("--dates", "Give the order of day, month and year in a date.", "dmy", "mdy", "ymd"),
            CommonOptions.ShortChoice("--decimal", "Say whether the numbers are written as 1.5 or as 1,5.", "point", "comma"),
            CommonOptions.ShortChoice(
                "--duplicates", "Say what to use when rows give different values for the same time.", "first", "last", "sum"),
            new Option<string?>("--encoding") { Description = "Give the file's code page, such as windows-1250.", HelpName = "NAME" },
            new Option<string?>("--sheet") { Description = "Read this sheet of a workbook. Give its name or number.", HelpName = "NAME" },
        ];
        command.Add(OptionGroup.Reading, all);
        return command.WithVerboseFlag();
    }

    /// <summary>Adds only <c>--verbose</c>, for a verb that reads a table but takes none of the other options.</summary>
    public static Verb WithVerboseFlag(this Verb command)
    {
        var verbose = new Option<bool>(Verbose) { Description = "Say more about how a file was read." };
        command.Add(OptionGroup.Printing, verbose);
        return command;
    }

    /// <summary>The options that leave everything about a file to be detected.</summary>
    public static TableOptions Detecting(ParseResult parsed, TimeZoneInfo zone) =>
        new() { TimeZone = zone, FoldsNotes = !parsed.GetValue<bool>(Verbose) };

    public static TableOptions Read(ParseResult parsed, TimeZoneInfo zone)
    {
        var options = Detecting(parsed, zone) with
        {
            Values = Chosen<ValueKind>(parsed, "--values"),
            Unit = Array.Find(Unit.Electrical, unit => unit.Name == parsed.GetValue<string?>("--unit")),
            Stamps = Chosen<StampSide>(parsed, "--stamps"),
            Dates = Chosen<DateOrder>(parsed, "--dates"),
            DecimalMark = parsed.GetValue<string?>("--decimal") switch { "point" => '.', "comma" => ',', _ => null },
            Duplicates = Chosen<DuplicateRule>(parsed, "--duplicates"),
            Encoding = parsed.GetValue<string?>("--encoding") is { } name
                ? TextEncoding.Named(name) ?? throw new InputException(
                    $"--encoding does not know the code page '{name}'. Use a name such as windows-1250.")
                : null,
            Sheet = parsed.GetValue<string?>("--sheet"),
            Columns = [.. (parsed.GetValue<string[]>("--column") ?? []).Select(ParseColumn)],
        };
        if (options is { Values: { } values, Unit: { } unit } && (values == ValueKind.Power) != (unit.Quantity == Quantity.Power))
        {
            throw new InputException(
                $"--unit {unit.Name} does not fit --values. Use W, kW or MW for power, and Wh, kWh or MWh for energy or a register.");
        }
        return options;
    }

    /// <summary>The order of dates and the decimal mark apply to the weather file too. The options about meters do not.</summary>
    public static TableOptions ForWeather(ParseResult parsed, TimeZoneInfo zone)
    {
        var given = Read(parsed, zone);
        return Detecting(parsed, zone) with { Dates = given.Dates, DecimalMark = given.DecimalMark };
    }

    /// <summary>Refuses these options when no file was named, so that none of them is silently ignored.</summary>
    public static void RefuseAny(ParseResult parsed)
    {
        string[] names = ["--values", "--unit", "--stamps", "--duplicates", "--encoding", "--sheet", "--column"];
        if (names.FirstOrDefault(name => parsed.GetResult(name) is not null) is { } given)
            throw new InputException($"{given} describes a FILE, but no file was named. Name a file, or leave the option out.");
    }

    private static T? Chosen<T>(ParseResult parsed, string option) where T : struct, Enum =>
        parsed.GetValue<string?>(option) is { } name ? Enum.Parse<T>(name, ignoreCase: true) : null;

    private static (string Header, string? Node) ParseColumn(string text)
    {
        var equalsAt = text.LastIndexOf('=');
        var header = equalsAt < 0 ? text.Trim() : text[..equalsAt].Trim();
        var node = equalsAt < 0 ? null : text[(equalsAt + 1)..].Trim();
        if (header.Length > 0 && (node is null || NodePath.IsValid(node)))
            return (header, node);
        throw new InputException($"--column does not take '{text}'. Write HEADER or HEADER=NODE. "
            + "A node is a path such as floor1/hvac, made of letters, digits, '_', '-' and '.'.");
    }
}
