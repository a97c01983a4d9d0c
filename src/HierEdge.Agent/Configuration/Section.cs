using System.Globalization;
using System.Text;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Configuration;

/// <summary>A table of the site file, whose typed getters fail with the file, the line and the key.</summary>
internal sealed class Section(string file, string path, int firstLine, Section? parent = null)
{
    private const int MaxTextLength = 4096;

    private readonly OrderedDictionary<string, (object Value, int Line)> entries = [];

    // All the tables of a file share these lists.
    private readonly Dictionary<string, int> lineOfClaim = parent?.lineOfClaim ?? [];
    private readonly Dictionary<string, (string Use, int Line)> useOfClaim = parent?.useOfClaim ?? [];
    private readonly List<NamedFile> namedFiles = parent?.namedFiles ?? [];

    public int Line => firstLine;

    /// <summary>The site file's folder.</summary>
    public string Folder => Path.GetDirectoryName(Path.GetFullPath(file)) ?? "/";

    /// <summary>Every file that <see cref="FilePath"/> and <see cref="SecretPath"/> have given so far, in any table.</summary>
    public IReadOnlyList<NamedFile> NamedFiles => [.. namedFiles.Distinct()];

    public IEnumerable<string> Keys => entries.Keys;

    public bool Has(string key) => entries.ContainsKey(key);

    public bool IsList(string key) => ValueOf(key) is List<object>;

    public bool IsTable(string key) => ValueOf(key) is Section;

    /// <summary>Refuses every other key. Call it first, so that a misspelt key is not reported as a missing one.</summary>
    public Section Allow(params string[] known)
    {
        if (Keys.FirstOrDefault(key => !known.Contains(key)) is not { } unknown)
            return this;
        throw Error(unknown, $"this key is not known.{Spelling.Suggestion(unknown, known)} The keys here are: {string.Join(", ", known)}.");
    }

    /// <summary>Reserves a wire or a reading, such as "line 17 of the header", and refuses it if another table has it.</summary>
    public void Claim(string key, string resource)
    {
        if (!lineOfClaim.TryAdd(resource, firstLine))
            throw Error(key, $"{resource} is already used on line {lineOfClaim[resource]} of this file. Change one of the two.");
    }

    /// <summary>Reserves a wire that many tables may share for one use, such as a bus, and refuses it for any other use.</summary>
    public void ClaimFor(string use, string key, string resource, string remedy)
    {
        if (!useOfClaim.TryAdd(resource, (use, firstLine)) && useOfClaim[resource] is var other && other.Use != use)
            throw Error(key, $"{resource} cannot serve both {use} and {other.Use}, on line {other.Line} of this file. {remedy}");
    }

    public InputException Error(string key, string problem) =>
        new($"{file}, line {(entries.TryGetValue(key, out var entry) ? entry.Line : firstLine)}: {PathOf(key)}: {problem}");

    public InputException Missing(string key, string example) => Error(key, $"this key is missing. Add it, for example: {key} = {example}");

    public string? Text(string key) => ValueOf(key) switch
    {
        null => null,
        string { Length: > MaxTextLength } text =>
            throw Error(key, $"the text has {text.Length} characters, which is far too long. Check for a missing quote."),
        string text when !string.IsNullOrWhiteSpace(text) && !text.Any(char.IsControl) => text,
        _ => throw Error(key, "the value must be text in quotes, on one line and not empty."),
    };

    /// <summary>One text, or a list of them.</summary>
    public IReadOnlyList<string> Texts(string key) => ValueOf(key) switch
    {
        null => [],
        List<object> items when items.All(item => item is string) => [.. items.Cast<string>()],
        string => [Text(key) ?? ""],
        _ => throw Error(key, "the value must be text in quotes, or a list of texts in square brackets."),
    };

    /// <summary>A file that the agent must be able to read. A relative path starts at the site file's folder.</summary>
    public string? FilePath(string key) => Text(key) is { } text ? Named(key, Path.GetFullPath(text, Folder)) : null;

    /// <summary>The path of a secret. A systemd credential of that name is preferred to a file beside the site file.</summary>
    public string? SecretPath(string key) =>
        Text(key) is { } name && Environment.GetEnvironmentVariable("CREDENTIALS_DIRECTORY") is { } credentials
            && File.Exists(Path.Combine(credentials, name))
            ? Named(key, Path.Combine(credentials, name))
            : FilePath(key);

    public string? Choice(string key, params IReadOnlyList<string> choices) => Text(key) switch
    {
        null => null,
        var text when choices.Contains(text) => text,
        var text => throw Error(key, $"'{text}' is not one of {string.Join(", ", choices)}.{Spelling.Suggestion(text, choices)}"),
    };

    /// <summary>A unit. A near spelling may be another unit, as mWh is beside MWh, so only a harmless slip of case is hinted.</summary>
    public string? Unit(string key, params IReadOnlyList<string> units) => Text(key) switch
    {
        null => null,
        var text when units.Contains(text) => text,
        var text => throw Error(key, $"'{text}' is not one of {string.Join(", ", units)}."
            + (text[0] != 'm' && units.FirstOrDefault(unit => unit.Equals(text, StringComparison.OrdinalIgnoreCase)) is { } meant
                ? $" Did you mean '{meant}'?"
                : " For another unit, give one of these and set the meter's scale.")),
    };

    public bool? Flag(string key) => ValueOf(key) switch
    {
        null => null,
        bool flag => flag,
        _ => throw Error(key, "the value must be true or false, without quotes."),
    };

    public double? Number(string key, double min, double max) => ValueOf(key) switch
    {
        null => null,
        double number when number >= min && number <= max => number,
        _ => throw Error(key, $"the value must be a number from {min:0.######} to {max:0.######}, without quotes."),
    };

    public int? Integer(string key, int min, int max, string? range = null) => ValueOf(key) switch
    {
        null => null,
        double number when double.IsInteger(number) && number >= min && number <= max => (int)number,
        _ => throw Error(key, $"the value must be a whole number from {range ?? $"{min} to {max}"}, without quotes."),
    };

    /// <summary>A value of any plain type, as it would be typed on the command line.</summary>
    public string Literal(string key) => ValueOf(key) switch
    {
        double number => number.ToString(CultureInfo.InvariantCulture),
        bool flag => flag ? "true" : "false",
        _ => Text(key) ?? "",
    };

    public Section? Table(string key) => ValueOf(key) switch
    {
        null => null,
        Section table => table,
        _ => throw Error(key, $"the value must be a table: write {(path == "" ? $"[{key}]" : $"{key} = {{ ... }}")}."),
    };

    public IReadOnlyList<Section> Tables(string key) => ValueOf(key) switch
    {
        null => [],
        List<object> items when items.All(item => item is Section) => [.. items.Cast<Section>()],
        _ => throw Error(key, $"the value must be a list of tables: write [[{key}]], with double brackets."),
    };

    /// <summary>A hash (FNV-1a) of every key and value within, whatever the order of the keys.</summary>
    public string Fingerprint() => Encoding.UTF8.GetBytes(Describe(this))
        .Aggregate(0xCBF29CE484222325, (hash, next) => unchecked((hash ^ next) * 0x100000001B3))
        .ToString("x16", CultureInfo.InvariantCulture);

    public void Set(string key, object value, int line) => entries[key] = (value, line);

    public Section NewChild(string key, int line) => new(file, PathOf(key), line, this);

    public Section OpenTable(string key, int line)
    {
        entries.TryAdd(key, (NewChild(key, line), line));
        return ValueOf(key) switch
        {
            Section table => table,
            List<object> and [.., Section latest] => latest,
            _ => throw Error(key, "this key is both a value and a table. Keep one of the two."),
        };
    }

    public Section AppendTable(string key, int line)
    {
        entries.TryAdd(key, (new List<object>(), line));
        var table = NewChild(key, line);
        if (ValueOf(key) is not List<object> tables)
            throw Error(key, "this key is both a value and a list of tables. Keep one of the two.");
        tables.Add(table);
        return table;
    }

    private static string Describe(object? value) => value switch
    {
        Section table =>
            $"{{{string.Join('\n', table.Keys.Order(StringComparer.Ordinal).Select(key => $"{key}={Describe(table.ValueOf(key))}"))}}}",
        List<object> items => $"[{string.Join('\n', items.Select(Describe))}]",
        _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };

    private string Named(string key, string fullPath)
    {
        namedFiles.Add(new NamedFile(PathOf(key), fullPath));
        return fullPath;
    }

    private object? ValueOf(string key) => entries.TryGetValue(key, out var entry) ? entry.Value : null;

    private string PathOf(string key) => path == "" ? key : $"{path}.{key}";
}
