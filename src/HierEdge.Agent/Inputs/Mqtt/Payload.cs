using System.Buffers.Binary;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;

namespace HierEdge.Agent.Inputs.Mqtt;

/// <summary>The number in a message, or why there is none.</summary>
internal readonly record struct Payload(double Value, string? Problem = null, bool LacksPath = false)
{
    private const int MaxQuotedChars = 40;
    private const int MaxKeysShown = 12;

    private static readonly string[] StampEndings = ["time", "timestamp", "_ts", "last_seen"];

    /// <param name="bytes">A bare number, or JSON.</param>
    /// <param name="path">Such as <c>$.params.em:0.power[1]</c>; null for a bare number.</param>
    public static Payload Read(byte[] bytes, string? path)
    {
        using var json = Parse(bytes);
        if (json is null)
        {
            var text = Encoding.UTF8.GetString(bytes);
            return path is null ? Number(text) : new(0, $"'{Quote(text)}' is not JSON. Check the device, or remove path.");
        }

        try
        {
            var element = json.RootElement;
            var rest = (path ?? "").Replace('[', '.').Replace("]", "");
            rest = (rest == "$" || rest.StartsWith("$.", StringComparison.Ordinal) ? rest[1..] : rest).TrimStart('.');
            while (rest.Length > 0)
            {
                if (!TryDescend(ref element, ref rest))
                    return new(0, $"there is no '{Quote(rest)}' where the payload has {Contents(element)}. Check path.", LacksPath: true);
            }
            return element.ValueKind is JsonValueKind.Object or JsonValueKind.Array
                ? new(0, $"found JSON with {Contents(element)}, not a number. Set path to the reading.")
                : Number(Text(element));
        }
        catch (InvalidOperationException)
        {
            return new(0, "the payload is not valid Unicode. Check the device.");
        }
    }

    /// <summary>An id for a message that has a time stamp. Null otherwise, because an equal message may be a new reading.</summary>
    public static ulong? Fingerprint(byte[] bytes)
    {
        using var json = Parse(bytes);
        try
        {
            return json is not null && HasStamp(json.RootElement)
                ? BinaryPrimitives.ReadUInt64LittleEndian(SHA256.HashData(bytes))
                : null;
        }
        catch (InvalidOperationException)
        {
            return null;
        }
    }

    private static bool HasStamp(JsonElement element) => element.ValueKind == JsonValueKind.Object && element.EnumerateObject().Any(
        each => each.Name == "ts" || StampEndings.Any(end => each.Name.EndsWith(end, StringComparison.OrdinalIgnoreCase))
            || HasStamp(each.Value));

    private static JsonDocument? Parse(byte[] bytes)
    {
        try
        {
            return JsonDocument.Parse(bytes);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    // A key may itself hold dots, as the OBIS code 1.8.0 does, so the longest key that fits is taken.
    private static bool TryDescend(ref JsonElement element, ref string rest)
    {
        for (var end = rest.Length; end > 0; end = rest.LastIndexOf('.', end - 1))
        {
            if (Child(element, rest[..end]) is { } child)
            {
                element = child;
                rest = rest[end..].TrimStart('.');
                return true;
            }
        }
        return false;
    }

    private static JsonElement? Child(JsonElement parent, string key) => parent.ValueKind switch
    {
        JsonValueKind.Object when parent.TryGetProperty(key.Trim('\'', '"'), out var child) => child,
        JsonValueKind.Array when int.TryParse(key, NumberStyles.None, CultureInfo.InvariantCulture, out var index)
            && index < parent.GetArrayLength() => parent[index],
        _ => null,
    };

    private static Payload Number(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) && double.IsFinite(value)
            ? new(value)
            : new(0, $"'{Quote(text)}' is not a number. Check the device.");

    private static string Text(JsonElement element) =>
        element.ValueKind == JsonValueKind.String ? element.GetString() ?? "" : element.GetRawText();

    private static string Contents(JsonElement element) => element.ValueKind switch
    {
        JsonValueKind.Object =>
            $"the keys [{string.Join(", ", element.EnumerateObject().Take(MaxKeysShown).Select(each => Quote(each.Name)))}]",
        JsonValueKind.Array => $"a list of {element.GetArrayLength()}",
        _ => $"'{Quote(Text(element))}'",
    };

    private static string Quote(string text) =>
        string.Concat(text.Take(MaxQuotedChars).Where(each => char.GetUnicodeCategory(each) is not (UnicodeCategory.Control
            or UnicodeCategory.Format or UnicodeCategory.Surrogate or UnicodeCategory.LineSeparator)))
        + (text.Length > MaxQuotedChars ? "..." : "");
}
