using System.Globalization;
using System.Text.Json;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Weather;

/// <summary>Reads a temperature forecast in JSON: a list of objects, a time-to-value object, or Open-Meteo's arrays.</summary>
internal sealed class WeatherMessage(TimeZoneInfo zone, bool isFahrenheit)
{
    private const int MaxStepHours = 6;

    private static readonly string[] TimeKeys = ["datetime", "time", "timestamp", "dt"];
    private static readonly string[] TemperatureKeys = ["temperature", "temperature_2m", "temp"];
    private static readonly string[] TimeFormats = ["yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK", "yyyy-MM-dd'T'HH:mmK"];

    private readonly HourGrid grid = HourGrid.Of(zone);

    /// <summary>The °C of each hour that the message covers.</summary>
    /// <exception cref="InputException">The message is unusable. The reason is a clause, and never quotes the payload.</exception>
    public Dictionary<DateTimeOffset, double> Read(byte[] payload)
    {
        try
        {
            using var json = JsonDocument.Parse(payload);
            return ToHours([.. Points(json.RootElement)]);
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException)
        {
            throw new InputException("it is not JSON.");
        }
    }

    private IEnumerable<(DateTimeOffset Time, double Celsius)> Points(JsonElement root)
    {
        // Open-Meteo states its unit and offset once, beside the arrays.
        var unit = Member(root, ["hourly_units"]) is { } units && Member(units, TemperatureKeys) is { } stated ? $"{stated}" : null;
        var inFahrenheit = unit?.EndsWith('F') ?? isFahrenheit;
        TimeSpan? offset = NumberOf(Member(root, ["utc_offset_seconds"])) is >= -86400 and <= 86400 and var seconds
            ? TimeSpan.FromSeconds(seconds)
            : null;
        foreach (var (time, value) in Pairs(Member(root, ["hourly"]) ?? root))
        {
            if (value?.ValueKind is null or JsonValueKind.Null)
                continue;
            var degrees = NumberOf(value) ?? throw new InputException("a temperature is not a number.");
            var celsius = inFahrenheit ? Celsius.FromFahrenheit(degrees) : degrees;
            if (!Celsius.IsWeather(celsius))
                throw new InputException("a temperature is outside -90 to 60 °C. For Fahrenheit, set unit = \"F\".");
            yield return (TimeOf(time, offset) ?? throw new InputException("a time is neither ISO 8601 nor Unix time."), celsius);
        }
    }

    private List<(string Time, JsonElement? Value)> Pairs(JsonElement json)
    {
        if (json.ValueKind == JsonValueKind.Array)
        {
            return [.. json.EnumerateArray().Where(item => Member(item, TimeKeys) is not null)
                .Select(item => ($"{Member(item, TimeKeys)}", Member(item, TemperatureKeys)))];
        }
        if (json.ValueKind != JsonValueKind.Object)
            return [];
        if (Member(json, TimeKeys) is { ValueKind: JsonValueKind.Array } times
            && Member(json, TemperatureKeys) is { ValueKind: JsonValueKind.Array } values)
        {
            return times.GetArrayLength() == values.GetArrayLength()
                ? [.. times.EnumerateArray().Zip(values.EnumerateArray(), (time, value) => ($"{time}", (JsonElement?)value))]
                : throw new InputException("its lists of times and temperatures differ in length.");
        }
        if (json.EnumerateObject().Any(member => TimeOf(member.Name, null) is not null))
            return [.. json.EnumerateObject().Select(member => (member.Name, (JsonElement?)member.Value))];

        // Home Assistant wraps its list in the entity's name and "forecast". The parser bounds the depth.
        return json.EnumerateObject().Select(member => Pairs(member.Value)).FirstOrDefault(pairs => pairs.Count > 0) ?? [];
    }

    /// <summary>Interpolates between the points, so that an older message's values do not survive between those of a newer one.</summary>
    private Dictionary<DateTimeOffset, double> ToHours(List<(DateTimeOffset Time, double Celsius)> points)
    {
        var hours = points.GroupBy(point => grid.StartOf(point.Time), point => point.Celsius)
            .ToDictionary(hour => hour.Key, hour => hour.Average());
        if (hours.Count == 0)
            throw new InputException("it holds no times with temperatures. Send [{\"time\": ..., \"temperature\": ...}, ...].");
        var starts = hours.Keys.Order().ToList();
        var steps = starts.Zip(starts.Skip(1), (from, to) => (From: from, To: to, Hours: (to - from).TotalHours))
            .Where(step => step.Hours <= MaxStepHours).ToList();
        if (steps.Count == 0 && starts.Count > 1)
            throw new InputException($"its times are over {MaxStepHours} hours apart. Send the hourly forecast, not the daily one.");
        foreach (var (from, to, length) in steps)
        {
            for (var hour = 1; hour < length; hour++)
                hours[from.AddHours(hour)] = double.Lerp(hours[from], hours[to], hour / length);
        }
        return hours;
    }

    private DateTimeOffset? TimeOf(string text, TimeSpan? offset)
    {
        if (double.TryParse(text, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var number))
        {
            // Unix time comes in seconds or milliseconds, and is accepted from 2001 to 2286.
            var seconds = number >= 1e12 ? number / 1000 : number;
            return seconds is >= 1e9 and < 1e10 ? DateTimeOffset.FromUnixTimeSeconds((long)seconds) : null;
        }
        if (!DateTime.TryParseExact(
                text.Replace(' ', 'T'), TimeFormats, CultureInfo.InvariantCulture, DateTimeStyles.AdjustToUniversal, out var time)
            || time.Year is < 2000 or > 2300)
        {
            return null;
        }
        var utc = new DateTimeOffset(time, TimeSpan.Zero);
        return time.Kind == DateTimeKind.Utc ? utc : utc - (offset ?? zone.GetUtcOffset(time));
    }

    private static double? NumberOf(JsonElement? json) =>
        double.TryParse($"{json}", NumberStyles.Float, CultureInfo.InvariantCulture, out var number) ? number : null;

    private static JsonElement? Member(JsonElement json, string[] names) => json.ValueKind != JsonValueKind.Object
        ? null
        : names.Select(name => json.TryGetProperty(name, out var member) ? member : (JsonElement?)null)
            .FirstOrDefault(found => found is not null);
}
