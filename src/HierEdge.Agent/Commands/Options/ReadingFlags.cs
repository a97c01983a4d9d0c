using System.CommandLine;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Formats;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Agent.Commands.Options;

/// <summary>The options that say how to read a table, for every verb that reads meter history.</summary>
internal static class ReadingFlags
{
    private const string Verbose = "--verbose";

    public static string FileHelp => $"Meter readings as {TableFormats.Names}; - is standard input";

    public static Command WithReadingFlags(this Command command)
    {
        Option[] all =
        [
            Choice("--values", "What the file's numbers are", "energy", "power", "register"),
            Choice("--unit", "The unit of the file's numbers", [.. Unit.Electrical.Select(unit => unit.Name)]),
            Choice("--stamps", "Whether a timestamp is the start or the end of its interval", "start", "end"),
            Choice("--dates", "The order of day, month and year", "dmy", "mdy", "ymd"),
            Choice("--decimal", "The decimal mark", "point", "comma"),
            Choice("--duplicates", "Which value to use when two rows have the same time", "first", "last", "sum"),
            new Option<string?>("--encoding") { Description = "The file's code page, such as windows-1250", HelpName = "NAME" },
            new Option<string[]>("--column") { Description = "A column to read; may be repeated", HelpName = "HEADER[=NODE]" },
        ];
        Array.ForEach(all, command.Add);
        return command.WithVerboseFlag();
    }

    /// <summary>Adds only <c>--verbose</c>, for a verb that reads a table but takes none of the other options.</summary>
    public static Command WithVerboseFlag(this Command command)
    {
        command.Add(new Option<bool>(Verbose) { Description = "Print every note on how a file was read, not only a summary" });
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
                ? TextEncoding.Named(name) ?? throw new InputException($"--encoding: unknown name '{name}'; use one such as windows-1250.")
                : null,
            Columns = [.. (parsed.GetValue<string[]>("--column") ?? []).Select(Pick)],
        };
        if (options is { Values: { } values, Unit: { } unit } && values == ValueKind.Power != (unit.Quantity == Quantity.Power))
        {
            throw new InputException(
                $"--unit {unit.Name} does not fit --values. Power is in W, kW or MW. Energy and registers are in Wh, kWh or MWh.");
        }
        return options;
    }

    /// <summary>The options for a weather file. Those about dates and numbers apply to it too, but those about meters do not.</summary>
    public static TableOptions ForWeather(ParseResult parsed, TimeZoneInfo zone)
    {
        var given = Read(parsed, zone);
        return Detecting(parsed, zone) with { Dates = given.Dates, DecimalMark = given.DecimalMark };
    }

    /// <summary>Refuses the options about a file when no file was named, so that none of them is silently ignored.</summary>
    public static void RefuseAny(ParseResult parsed)
    {
        string[] names = ["--values", "--unit", "--stamps", "--duplicates", "--encoding", "--column"];
        if (names.FirstOrDefault(name => parsed.GetResult(name) is not null) is { } given)
            throw new InputException($"{given} describes a FILE, but no file was named. Name one, or leave the option out.");
    }

    private static Option<string?> Choice(string name, string description, params string[] known) => new(name)
    {
        Description = description,
        HelpName = string.Join('|', known),
        CustomParser = result => CommonOptions.Choose(result, name, known),
    };

    private static T? Chosen<T>(ParseResult parsed, string option) where T : struct, Enum =>
        parsed.GetValue<string?>(option) is { } name ? Enum.Parse<T>(name, ignoreCase: true) : null;

    private static (string Header, string? Node) Pick(string text)
    {
        var at = text.LastIndexOf('=');
        var header = (at < 0 ? text : text[..at]).Trim();
        var node = at < 0 ? null : text[(at + 1)..].Trim();
        return header.Length > 0 && (node is null || NodePath.IsValid(node)) ? (header, node) : throw new InputException(
            $"--column: write '{text}' as HEADER or HEADER=NODE, with a node path of letters, digits, _, - and . such as floor1/hvac.");
    }
}
