using HierEdge.Agent.Configuration.Holidays;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Platform.Disk;

namespace HierEdge.Agent.Configuration;

/// <summary>Reads and checks the site file. Every fault is an <see cref="InputException"/>.</summary>
internal static class SiteReader
{
    private const int MaxBytes = 16 << 20;

    public static Site Load(string path, SiteParsers parsers) => Parse(ReadText(path), path, parsers);

    public static Site Parse(string text, string path, SiteParsers parsers)
    {
        var root = TomlTree.Parse(text, path).Allow(
            ["site", "storage", "mqtt", "http", "forecast", "meter", "temperature", "alerts", .. parsers.Tables.Select(each => each.Key)]);
        var header = root.Table("site")?.Allow("id", "label", "timezone", "holidays", "clock")
            ?? throw root.Error("site", "this table is missing. Add [site] with id and timezone.");
        var storage = root.Table("storage")?.Allow("directory", "commit_seconds");
        var id = ReadId(header);
        var site = new Site(id, ReadZone(header), new MeterReader(parsers.MeterInputs, id).ReadAll(root));
        return site with
        {
            FilePath = path,
            Fingerprint = root.Fingerprint(),
            Holidays = HolidayCalendar.Load(header.Texts("holidays"), header.Folder, problem => header.Error("holidays", problem)),
            ClockDeclaredTrusted = header.Choice("clock", "auto", "trusted") == "trusted",
            StorageDirectory = ReadDirectory(storage) ?? site.StorageDirectory,
            CommitInterval = storage?.Integer("commit_seconds", 1, 3600) is { } seconds
                ? TimeSpan.FromSeconds(seconds)
                : site.CommitInterval,
            Mqtt = root.Table("mqtt") is { } mqtt ? MqttReader.Read(mqtt) : site.Mqtt,
            Http = HttpSettings.Read(root.Table("http")),
            Label = header.Text("label"),
            Forecast = ForecastReader.Read(root.Table("forecast"), site),
            Training = ForecastReader.ReadTrainingBudget(root.Table("forecast")),
            Temperature = root.Table("temperature") is { } temperature ? ReadTemperature(temperature, parsers.TemperatureInputs) : null,
            WeatherTopic = ReadWeatherTopic(root.Table("temperature")?.Table("forecast")),
            TableSettings = [.. ReadTables(root, parsers.Tables)],
            Alerts = AlertSettings.Read(root, site),
            NamedFiles = root.NamedFiles, // This comes last, when every key has been read.
        };
    }

    public static string ReadText(string path)
    {
        try
        {
            using var file = File.OpenRead(path);
            using var bytes = new MemoryStream();
            var buffer = new byte[4096];
            for (int count; (count = file.Read(buffer)) > 0 && bytes.Length <= MaxBytes;)
                bytes.Write(buffer, 0, count);
            return bytes.Length <= MaxBytes
                ? Decode(path, bytes.ToArray())
                : throw new InputException($"{path} is too large for a site file.");
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw new InputException(
                $"There is no site file at {path}. Name one with --config, or write one with 'hieredge init'.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(Directory.Exists(path)
                ? $"{path} is a folder. Give --config the site file itself."
                : $"Cannot read the site file {path}: {error.Message} {Remedy.ForReading(path)}");
        }
    }

    private static string ReadId(Section header)
    {
        var id = header.Text("id") ?? throw header.Missing("id", "\"athens-1\"");
        return Site.IsValidId(id) ? id : throw header.Error("id", $"'{id}' must be at most 64 letters, digits, '_', '-' and '.'.");
    }

    private static TimeZoneInfo ReadZone(Section header)
    {
        var name = header.Text("timezone") ?? throw header.Missing("timezone", "\"Europe/Athens\"");
        if (TimeZoneInfo.TryFindSystemTimeZoneById(name, out var zone))
            return zone;
        var suggestion = Spelling.Suggestion(name, TimeZoneInfo.GetSystemTimeZones(skipSorting: true).Select(known => known.Id));
        throw header.Error("timezone", $"'{name}' is not a time zone.{suggestion} 'timedatectl list-timezones' lists the zones.");
    }

    private static string? ReadDirectory(Section? storage)
    {
        if (storage?.Text("directory") is not { } text)
            return null;
        var path = Path.GetFullPath(text, storage.Folder);
        return File.Exists(path) ? throw storage.Error("directory", $"{path} is a file. Name a folder, which need not exist yet.") : path;
    }

    /// <summary>Null if the table names only a forecast.</summary>
    private static TemperatureInput? ReadTemperature(Section temperature, IReadOnlyList<InputParser<TemperatureInput>> parsers)
    {
        temperature.Allow([.. parsers.Select(parser => parser.Key), "forecast"]);
        var given = parsers.Where(parser => temperature.Has(parser.Key)).ToList();
        if (given is [var only] && temperature.Table(only.Key) is { } table)
            return only.Parse(table);
        if (given is [] && temperature.Has("forecast"))
            return null;
        var examples = string.Join(" or ", parsers.Select(parser => parser.ExampleLine));
        throw temperature.Error(parsers[0].Key, $"the temperature needs exactly one source, so give either {examples}.");
    }

    private static WeatherTopic? ReadWeatherTopic(Section? forecast) => forecast?.Allow("topic", "unit") is { } table
        ? new WeatherTopic(MqttReader.ReadTopic(table), Fahrenheit: table.Choice("unit", "C", "F") == "F")
        : null;

    private static IEnumerable<object> ReadTables(Section root, IReadOnlyList<TableParser> parsers)
    {
        foreach (var parser in parsers)
        {
            if (root.Table(parser.Key) is { } table)
                yield return parser.Parse(table);
        }
    }

    private static string Decode(string path, byte[] bytes)
    {
        var text = TextEncoding.Decode(bytes).Replace("\r\n", "\n").Replace('\r', '\n').Replace('\u00A0', ' ');
        var garbledLine = TextEncoding.Detect(bytes).Guess is null
            ? -1
            : Array.FindIndex(text.Split('\n'), line => TextEncoding.LooksGarbled(line.Split('#')[0]));
        return garbledLine < 0
            ? text
            : throw new InputException($"{path}, line {garbledLine + 1}: the encoding of this line is not known. Save the file as UTF-8.");
    }
}
