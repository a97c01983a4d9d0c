using HierEdge.Agent.Configuration.Holidays;
using HierEdge.Agent.Platform;
using HierEdge.Forecasting;

namespace HierEdge.Agent.Configuration;

/// <summary>Reads and checks the site file. Every fault is an <see cref="InputException"/>.</summary>
internal static class SiteFile
{
    public const string DefaultPath = "/etc/hieredge/site.toml";

    private const int MostBytes = 16 << 20;

    public static Site Load(string path) => Parse(ReadText(path), path);

    public static Site Parse(string text, string path)
    {
        var root = TomlTree.Parse(text, path)
            .Allow("site", "storage", "mqtt", "http", "forecast", "meter", "temperature", "led", "alerts");
        var header = root.Table("site")?.Allow("id", "label", "timezone", "holidays", "clock")
            ?? throw root.Error("site", "missing. Add [site] with id and timezone.");
        var storage = root.Table("storage")?.Allow("directory", "commit_seconds");
        var wiring = new WiringReader();
        var site = new Site(ReadId(header), ReadZone(header), MeterReader.ReadAll(root, wiring));
        RemoteReader.Check(site, root.Tables("meter"));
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
            Forecast = ReadForecast(root.Table("forecast"), site),
            Training = TrainingBudget.Read(root.Table("forecast")),
            Temperature = root.Table("temperature") is { } temperature ? WiringReader.Temperature(temperature) : null,
            WeatherTopic = WiringReader.Weather(root.Table("temperature")?.Table("forecast")),
            Led = root.Table("led") is { } led ? wiring.Led(led) : null,
            Alerts = AlertReader.Read(root, site),
        };
    }

    private static string ReadText(string path)
    {
        try
        {
            using var file = File.OpenRead(path);
            using var bytes = new MemoryStream();
            var buffer = new byte[4096];
            for (int count; (count = file.Read(buffer)) > 0 && bytes.Length <= MostBytes;)
                bytes.Write(buffer, 0, count);
            return bytes.Length <= MostBytes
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
                : $"Cannot read the site file {path}: {error.Message} Check its permissions, or use sudo.");
        }
    }

    /// <summary>An id is one level of every topic, so it may hold no separator or wildcard.</summary>
    public static bool IsValidId(string id) =>
        id.Length is > 0 and <= 64 && !id.Contains('/') && Forecasting.Hierarchies.NodePath.IsValid(id);

    private static string ReadId(Section header)
    {
        var id = header.Text("id") ?? throw header.Missing("id", "\"athens-1\"");
        return IsValidId(id) ? id : throw header.Error("id", $"'{id}' must be at most 64 letters, digits, '_', '-' and '.'.");
    }

    private static TimeZoneInfo ReadZone(Section header)
    {
        var name = header.Text("timezone") ?? throw header.Missing("timezone", "\"Europe/Athens\"");
        if (TimeZoneInfo.TryFindSystemTimeZoneById(name, out var zone))
            return zone;
        var suggestion = Spelling.Suggestion(name, TimeZoneInfo.GetSystemTimeZones(skipSorting: true).Select(known => known.Id));
        throw header.Error("timezone", $"'{name}' is not a time zone.{suggestion} 'timedatectl list-timezones' lists them.");
    }

    private static string? ReadDirectory(Section? storage) => storage?.FilePath("directory") is not { } path ? null
        : File.Exists(path) ? throw storage.Error("directory", $"{path} is a file. Name a folder, which is created if need be.")
        : path;

    private static ForecastOptions ReadForecast(Section? forecast, Site site)
    {
        forecast?.Allow(
            "model", "options", "reconcile", "middle_level", "temporal", "training_minutes", "training_mib",
            "outliers", "horizon");
        return site.Forecast with
        {
            Model = forecast?.Choice("model", Forecaster.Models) ?? site.Forecast.Model,
            Reconciliation = forecast?.Choice("reconcile", Forecaster.Reconciliations) ?? site.Forecast.Reconciliation,
            ModelOptions = ModelOptionReader.Read(forecast),
            MiddleLevel = forecast?.Integer("middle_level", 1, 12) ?? site.Forecast.MiddleLevel,
            Temporal = forecast?.Choice("temporal", Forecaster.Temporals) ?? site.Forecast.Temporal,
            CleanOutliers = forecast?.Choice("outliers", "on", "off") is { } choice ? choice == "on" : site.Forecast.CleanOutliers,
            // The points reach 24 hours ahead.
            HorizonHours = forecast?.Integer("horizon", 24, 8784) ?? site.Forecast.HorizonHours,
            SignedNodes = [.. site.Meters.Where(meter => meter.IsSigned).Select(meter => meter.Node)],
        };
    }

    private static string Decode(string path, byte[] bytes)
    {
        var text = TextEncoding.Decode(bytes).Replace("\r\n", "\n").Replace('\r', '\n').Replace('\u00A0', ' ');
        var garbled = TextEncoding.Detect(bytes).Guess is null
            ? -1
            : Array.FindIndex(text.Split('\n'), line => TextEncoding.LooksGarbled(line.Split('#')[0]));
        return garbled < 0
            ? text
            : throw new InputException($"{path}, line {garbled + 1}: this is in a code page that cannot be told. Save the file as UTF-8.");
    }
}
