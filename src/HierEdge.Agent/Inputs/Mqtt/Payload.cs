using System.Buffers.Binary;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using HierEdge.Agent.Inputs.Readings;

namespace HierEdge.Agent.Inputs.Mqtt;

/// <summary>What a message holds for one input.</summary>
/// <param name="Values">The number, or the numbers of a list. It is empty if there is a problem.</param>
/// <param name="Problem">Why there is no number, with the remedy.</param>
internal sealed record Payload(double[] Values, string? Problem = null)
{
    public bool IsList { get; private init; }

    /// <summary>The message is well formed but is about something else, as when a topic is shared.</summary>
    public bool IsOther { get; private init; }

    /// <summary>The message lacks the path, but has a key that is spelt almost the same.</summary>
    public bool IsPathMisspelt { get; private init; }

    /// <summary>The text at <c>time_path</c>; null if there is none.</summary>
    public string? StampText { get; private init; }

    /// <summary>An id for a message that has a time stamp. Null otherwise, because an equal message may be a new reading.</summary>
    public ulong? Id { get; private init; }

    /// <param name="bytes">A bare number, or JSON.</param>
    /// <param name="input">Says where the reading is.</param>
    public static Payload Read(byte[] bytes, MqttInput input)
    {
        if (JsonPath.Parse(bytes) is not { } json)
        {
            var text = Encoding.UTF8.GetString(bytes);
            return input.JsonPath is null
                ? Numbers([text])
                : new([], $"'{JsonPath.Quote(text)}' is not JSON. Check the device, or remove path.") { IsOther = IsWord(text) };
        }

        try
        {
            var payload = Mismatch(json, input.Match) ?? Reading(JsonPath.Follow(json, input.JsonPath ?? ""), input.JsonPath is not null);
            var stamp = input.TimePath is { } path && JsonPath.Follow(json, path) is { IsFound: true } place ? place.Text : null;
            var hasId = input.Values == ReadingKind.Energy && (stamp is not null || MessageStamp.IsIn(json));
            return payload with { StampText = stamp, Id = hasId ? BinaryPrimitives.ReadUInt64LittleEndian(SHA256.HashData(bytes)) : null };
        }
        catch (InvalidOperationException)
        {
            return new([], "the payload is not valid Unicode. Check the device.");
        }
    }

    // A device may say "online" on the topic of its readings.
    private static bool IsWord(string text) => text.Length > 0 && text.All(char.IsAsciiLetter);

    private static Payload? Mismatch(JsonElement json, MessageMatch? match)
    {
        for (; match is not null; match = match.Others)
        {
            var place = JsonPath.Follow(json, match.Path);
            if (!place.IsFound || !AreEqual(place.Text, match.Value))
            {
                var problem = $"the latest message has {place.Contents} where match wants {match.Path} = {match.Value}. Check match.";
                return new([], problem) { IsOther = true };
            }
        }
        return null;
    }

    // A device may send an id as 7, 7.0 or "07".
    private static bool AreEqual(string sent, string wanted) =>
        sent == wanted || (Decimal(sent) is { } number && number == Decimal(wanted));

    private static decimal? Decimal(string text) =>
        decimal.TryParse(text, NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var number)
            ? number
            : null;

    private static Payload Reading(JsonPath place, bool hasPath)
    {
        if (!place.IsFound)
        {
            return new([], $"there is no '{JsonPath.Quote(place.Rest)}' where the payload has {place.Contents}. Check path.")
            {
                IsOther = true,
                IsPathMisspelt = place.IsMisspelt,
            };
        }

        // A bare list may well be a time and a value, so it is added up only if path names it.
        var element = place.Element;
        if (element.ValueKind == JsonValueKind.Array && hasPath && element.GetArrayLength() is > 0 and <= ReadingJudge.MaxParts)
            return Numbers([.. element.EnumerateArray().Select(JsonPath.TextOf)]) with { IsList = true };
        return element.ValueKind is JsonValueKind.Object or JsonValueKind.Array
            ? new([], $"found JSON with {place.Contents}, not a number. "
                + $"Set path to the reading, or to a list of up to {ReadingJudge.MaxParts} numbers.")
            : Numbers([place.Text]);
    }

    private static Payload Numbers(string[] texts)
    {
        var values = new double[texts.Length];
        foreach (var (index, text) in texts.Index())
        {
            var isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out values[index]);
            if (!isNumber || !double.IsFinite(values[index]))
                return new([], $"'{JsonPath.Quote(text)}' is not a number. Check the device.");
        }
        return new(values);
    }
}
