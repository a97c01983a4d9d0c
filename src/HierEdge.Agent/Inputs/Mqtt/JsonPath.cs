using System.Globalization;
using System.Text.Json;
using HierEdge.Agent.Configuration;

namespace HierEdge.Agent.Inputs.Mqtt;

/// <summary>Follows a path such as <c>$.params.em:0.power[1]</c> into JSON.</summary>
/// <param name="Element">Where the path leads, or else the last element on its way.</param>
/// <param name="Rest">The part of the path that was not found.</param>
internal readonly record struct JsonPath(JsonElement Element, string Rest)
{
    private const int MaxQuotedChars = 40;
    private const int MaxKeysShown = 12;

    public bool IsFound => Rest.Length == 0;

    /// <summary>The element as plain text.</summary>
    public string Text => TextOf(Element);

    /// <summary>Whether the missing key differs only a little from a key that is there.</summary>
    public bool IsMisspelt => Element.ValueKind == JsonValueKind.Object && Rest.Split('.')[0] is var missing
        && Element.EnumerateObject().Any(each => each.Name.Length <= 2 * missing.Length && Spelling.IsSlip(missing, each.Name));

    /// <summary>Describes the element for a message.</summary>
    public string Contents => Element.ValueKind switch
    {
        JsonValueKind.Object =>
            $"the keys [{string.Join(", ", Element.EnumerateObject().Take(MaxKeysShown).Select(each => Quote(each.Name)))}]",
        JsonValueKind.Array => $"a list of {Element.GetArrayLength()}",
        _ => $"'{Quote(Text)}'",
    };

    /// <exception cref="InvalidOperationException">Some text on the way is not valid Unicode.</exception>
    public static JsonPath Follow(JsonElement root, string path)
    {
        var rest = path.Replace('[', '.').Replace("]", "");
        var place = new JsonPath(Unquoted(root), (rest is "$" or ['$', '.', ..] ? rest[1..] : rest).TrimStart('.'));
        while (!place.IsFound && place.Descend() is { } next)
            place = next;
        return place;
    }

    /// <summary>Null if the bytes are not JSON.</summary>
    public static JsonElement? Parse(ReadOnlySpan<byte> json)
    {
        try
        {
            return JsonElement.Parse(json.StartsWith("\uFEFF"u8) ? json[3..] : json);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    public static string TextOf(JsonElement element) =>
        element.ValueKind == JsonValueKind.String ? element.GetString() ?? "" : element.GetRawText();

    /// <summary>Shortens a device's text, and removes what a terminal would act on.</summary>
    public static string Quote(string text) =>
        string.Concat(text.Take(MaxQuotedChars).Where(each => char.GetUnicodeCategory(each) is not (UnicodeCategory.Control
            or UnicodeCategory.Format or UnicodeCategory.Surrogate or UnicodeCategory.LineSeparator)))
        + (text.Length > MaxQuotedChars ? "..." : "");

    // Some routers send a list or an object as text in quotes.
    private static JsonElement Unquoted(JsonElement element) =>
        element.ValueKind == JsonValueKind.String && element.GetString()?.Trim() is ['[' or '{', ..] text
            ? Parse(System.Text.Encoding.UTF8.GetBytes(text)) ?? element
            : element;

    // A key may itself hold dots, as the OBIS code 1.8.0 does, so the longest key that fits is taken.
    private JsonPath? Descend()
    {
        for (var end = Rest.Length; end > 0; end = Rest.LastIndexOf('.', end - 1))
        {
            if (Child(Rest[..end]) is { } child)
                return new JsonPath(Unquoted(child), Rest[end..].TrimStart('.'));
        }
        return null;
    }

    private JsonElement? Child(string key) => Element.ValueKind switch
    {
        JsonValueKind.Object when Element.TryGetProperty(key.Trim('\'', '"'), out var child) => child,
        JsonValueKind.Array when int.TryParse(key, NumberStyles.None, CultureInfo.InvariantCulture, out var index)
            && index < Element.GetArrayLength() => Element[index],
        _ => null,
    };
}
