using System.CommandLine;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Agent.Commands.Options;

/// <summary>The options that say what a table does not say itself, for every verb that reads meter history.</summary>
internal static class ReadingFlags
{
    public const string FileHelp = "Meter readings as CSV or xlsx; - is standard input";

    public static Command WithReadingFlags(this Command command)
    {
        Option[] all =
        [
            Choice("--values", "What the file's numbers are", "energy", "power", "register"),
            Choice("--unit", "Their unit", [.. Unit.Electrical.Select(unit => unit.Name)]),
            Choice("--stamps", "The end of its interval that a timestamp names", "start", "end"),
            Choice("--dates", "The order of day, month and year", "dmy", "mdy", "ymd"),
            Choice("--decimal", "The decimal mark", "point", "comma"),
            Choice("--duplicates", "What to take when rows give one time different values", "first", "last", "sum"),
            new Option<string?>("--encoding") { Description = "The file's code page, such as windows-1250", HelpName = "NAME" },
            new Option<string[]>("--column") { Description = "A column to read; may be repeated", HelpName = "HEADER[=NODE]" },
        ];
        Array.ForEach(all, command.Add);
        return command;
    }

    public static TableOptions Read(ParseResult parsed, TimeZoneInfo zone)
    {
        var options = new TableOptions
        {
            TimeZone = zone,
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
            throw new InputException($"--unit {unit.Name} does not fit --values. Power is in W, kW or MW; the others in Wh, kWh or MWh.");
        return options;
    }

    /// <summary>The flags that settle how a file is written apply to the weather too. Those about meters do not.</summary>
    public static TableOptions ForWeather(ParseResult parsed, TimeZoneInfo zone)
    {
        var given = Read(parsed, zone);
        return new TableOptions { TimeZone = zone, Dates = given.Dates, DecimalMark = given.DecimalMark };
    }

    /// <summary>For a verb that was given no file, so that a flag is not silently ignored.</summary>
    public static void RefuseAny(ParseResult parsed)
    {
        string[] names = ["--values", "--unit", "--stamps", "--duplicates", "--encoding", "--column"];
        if (names.FirstOrDefault(name => parsed.GetResult(name) is not null) is { } given)
            throw new InputException($"{given} describes a FILE, and none was named. Name one, or leave the option out.");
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
        var (header, node) = at < 0 ? (text.Trim(), null) : (text[..at].Trim(), text[(at + 1)..].Trim());
        return header.Length > 0 && (node is null || NodePath.IsValid(node)) ? (header, node) : throw new InputException(
            $"--column: write '{text}' as HEADER or HEADER=NODE, with a node path of letters, digits, _, - and . such as floor1/hvac.");
    }
}
