using HierEdge.Agent.Platform;
using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace HierEdge.Agent.Configuration;

/// <summary>Turns TOML into nested sections. Tomlyn's own model would lose the line numbers that our errors name.</summary>
internal static class TomlTree
{
    // The URL of a webhook is a secret too.
    private static readonly string[] SignsOfSecret = ["pass", "token", "url", "@", "://"];

    public static Section Parse(string text, string file)
    {
        var document = ParseSyntax(text, file);
        if (document.Diagnostics.FirstOrDefault(message => message.Kind == DiagnosticMessageKind.Error) is { } error)
        {
            // Two meters under [meter] are a repeated table to Tomlyn, and its message would not mention the brackets.
            if (document.Tables.FirstOrDefault(table => table is TableSyntax && PartsOf(table.Name) is ["meter"]) is { } single)
                throw new InputException($"{file}, line {LineOf(single)}: meter: write [[meter]], with double brackets, above each meter.");

            // Tomlyn quotes the offending text, over several lines at times, and that text may be a secret.
            var reason = MayHoldSecret(text.Split('\n').ElementAtOrDefault(error.Span.Start.Line) ?? "")
                ? "the line is not repeated here, in case it holds a password"
                : error.Message.ReplaceLineEndings(" ").Trim().TrimEnd('.');
            throw new InputException($"{file}, line {error.Span.Start.Line + 1}: this is not valid TOML: {reason}. " +
                "Text needs plain double quotes, and a key or [table] may appear only once.");
        }

        var root = new Section(file, "", 1);
        AddAll(root, document.KeyValues);
        foreach (var table in document.Tables)
        {
            var parts = PartsOf(table.Name);
            var parent = Descend(root, parts[..^1], LineOf(table));
            var section = table is TableArraySyntax
                ? parent.AppendTable(parts[^1], LineOf(table))
                : parent.OpenTable(parts[^1], LineOf(table));
            AddAll(section, table.Items);
        }
        return root;
    }

    private static DocumentSyntax ParseSyntax(string text, string file)
    {
        try
        {
            return SyntaxParser.Parse(text, file, validate: true);
        }
        catch (TomlException)
        {
            // Tomlyn reports every other mistake as a diagnostic, and gives no line for this one.
            var line = text.Split('\n').Index().MaxBy(each => each.Item.Count(letter => letter is '[' or '{')).Index + 1;
            throw new InputException($"{file}, line {line}: lists or tables are nested over 64 deep. Check the brackets.");
        }
    }

    private static bool MayHoldSecret(string line) =>
        Array.Exists(SignsOfSecret, sign => line.Contains(sign, StringComparison.OrdinalIgnoreCase));

    private static void AddAll(Section section, IEnumerable<KeyValueSyntax> pairs)
    {
        foreach (var pair in pairs)
        {
            var parts = PartsOf(pair.Key);
            var owner = Descend(section, parts[..^1], LineOf(pair));
            owner.Set(parts[^1], ValueOf(pair.Value, owner, parts[^1]), LineOf(pair));
        }
    }

    private static object ValueOf(ValueSyntax? syntax, Section owner, string key)
    {
        switch (syntax)
        {
            case StringValueSyntax text:
                return text.Value ?? "";
            case IntegerValueSyntax integer:
                return (double)integer.Value;
            case FloatValueSyntax number:
                return number.Value;
            case BooleanValueSyntax flag:
                return flag.Value;
            case InlineTableSyntax inline:
                var section = owner.NewChild(key, LineOf(inline));
                AddAll(section, inline.Items.Select(item => item.KeyValue).OfType<KeyValueSyntax>());
                return section;
            case ArraySyntax array:
                return array.Items.Select(item => ValueOf(item.Value, owner, key)).ToList();
            default:
                // No key takes a date, so any value that the getters refuse will do.
                return new object();
        }
    }

    private static Section Descend(Section from, string[] keys, int line) =>
        keys.Aggregate(from, (section, key) => section.OpenTable(key, line));

    private static string[] PartsOf(KeySyntax? key) =>
        key is null ? [""] : [TextOf(key.Key), .. key.DotKeys.Select(part => TextOf(part.Key))];

    private static string TextOf(BareKeyOrStringValueSyntax? key) =>
        (key is StringValueSyntax quoted ? quoted.Value : (key as BareKeySyntax)?.Key?.Text) ?? "";

    private static int LineOf(SyntaxNode node) => node.Span.Start.Line + 1;
}
