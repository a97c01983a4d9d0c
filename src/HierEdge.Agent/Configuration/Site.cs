using HierEdge.Agent.Configuration.Holidays;
using HierEdge.Agent.Hours;
using HierEdge.Forecasting;
using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Agent.Configuration;

/// <summary>A checked site file.</summary>
internal sealed record Site(string Id, TimeZoneInfo TimeZone, IReadOnlyList<Meter> Meters)
{
    private readonly HashSet<string> meteredNodes = [.. Meters.Select(meter => meter.Node)];

    public IReadOnlyList<Meter> Meters { get; } = Meters;

    public Hierarchy Hierarchy { get; } = Hierarchy.FromMeters(Meters.Select(meter => meter.Node));

    public HourGrid Hours => HourGrid.Of(TimeZone);

    /// <summary>The site file, as the user named it.</summary>
    public string FilePath { get; init; } = SiteFile.DefaultPath;

    /// <summary>Changes with any setting of the site file, but not with its comments or layout.</summary>
    public string Fingerprint { get; init; } = "";

    /// <summary>The installer vouches for the system clock, because the site never gets NTP.</summary>
    public bool ClockDeclaredTrusted { get; init; }

    public HolidayCalendar Holidays { get; init; } = HolidayCalendar.None;

    public string StorageDirectory { get; init; } = "/var/lib/hieredge";

    public TimeSpan CommitInterval { get; init; } = TimeSpan.FromSeconds(60);

    public MqttSettings Mqtt { get; init; } = new();

    /// <summary>Null if nothing is served.</summary>
    public HttpSettings? Http { get; init; }

    /// <summary>Free text for people.</summary>
    public string? Label { get; init; }

    public ForecastOptions Forecast { get; init; } = new() { TimeZone = TimeZone };

    public TrainingBudget Training { get; init; } = TrainingBudget.Read(forecast: null);

    public TemperatureInput? Temperature { get; init; }

    public WeatherTopic? WeatherTopic { get; init; }

    public StatusLed? Led { get; init; }

    public AlertSettings Alerts { get; init; } = new();

    /// <summary>The meters whose energy makes up a node: its own, or else the topmost ones below it.</summary>
    public IEnumerable<string> MetersOf(int node)
    {
        var path = Hierarchy.Nodes[node];
        if (Hierarchy.IsRemainder(node))
            return [];
        return meteredNodes.Contains(path) ? [path] : Hierarchy.ChildrenOf(node).SelectMany(MetersOf);
    }
}

/// <summary>A status LED on a GPIO line.</summary>
internal sealed record StatusLed(string? Chip, int Line, bool ActiveLow);

/// <summary>Where outdoor temperature comes from.</summary>
internal abstract record TemperatureInput;

/// <summary>A thermometer named as under /sys/bus/w1/devices; null means the only one there.</summary>
internal sealed record OneWireTemperature(string? DeviceId) : TemperatureInput;

internal sealed record MqttTemperature(string Topic, string? JsonPath, bool Fahrenheit) : TemperatureInput;

/// <summary>Where a forecast of the outdoor temperature is published.</summary>
internal sealed record WeatherTopic(string Topic, bool Fahrenheit);
