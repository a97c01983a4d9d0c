using HierEdge.Agent.Configuration.Holidays;
using HierEdge.Agent.Hours;
using HierEdge.Forecasting;
using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Agent.Configuration;

/// <summary>A checked site file.</summary>
internal sealed record Site(string Id, TimeZoneInfo TimeZone, IReadOnlyList<Meter> Meters)
{
    public const string DefaultFilePath = "/etc/hieredge/site.toml";

    private readonly HashSet<string> meteredNodes = [.. Meters.Select(meter => meter.Node)];

    public IReadOnlyList<Meter> Meters { get; } = Meters;

    public IReadOnlySet<string> SimulatedMeters { get; } =
        Meters.Where(meter => meter.Input.IsSimulated).Select(meter => meter.Node).ToHashSet();

    public Hierarchy Hierarchy { get; } = Hierarchy.FromMeters(Meters.Select(meter => meter.Node));

    public HourGrid Hours => HourGrid.Of(TimeZone);

    /// <summary>The site file, as the user named it.</summary>
    public string FilePath { get; init; } = DefaultFilePath;

    /// <summary>Changes with any setting of the site file, but not with its comments or layout.</summary>
    public string Fingerprint { get; init; } = "";

    /// <summary>The site file says that the system clock is right, because the site never gets NTP.</summary>
    public bool ClockDeclaredTrusted { get; init; }

    public HolidayCalendar Holidays { get; init; } = HolidayCalendar.None;

    public string StorageDirectory { get; init; } = "/var/lib/hieredge";

    public TimeSpan CommitInterval { get; init; } = TimeSpan.FromSeconds(60);

    public MqttSettings Mqtt { get; init; } = new();

    /// <summary>Null if the HTTP server is off.</summary>
    public HttpSettings? Http { get; init; }

    /// <summary>A name to show to people.</summary>
    public string? Label { get; init; }

    public ForecastOptions Forecast { get; init; } = new() { TimeZone = TimeZone };

    public TrainingBudget Training { get; init; } = ForecastReader.ReadTrainingBudget(forecast: null);

    public TemperatureInput? Temperature { get; init; }

    public WeatherTopic? WeatherTopic { get; init; }

    public AlertSettings Alerts { get; init; } = new();

    /// <summary>What each <see cref="TableParser"/> read from its table.</summary>
    public IReadOnlyList<object> TableSettings { get; init; } = [];

    /// <summary>The passwords, certificates and other files that the site file names.</summary>
    public IReadOnlyList<NamedFile> NamedFiles { get; init; } = [];

    /// <summary>An id is one level of every topic, so it may hold no separator or wildcard.</summary>
    public static bool IsValidId(string id) => id.Length is > 0 and <= 64 && !id.Contains('/') && NodePath.IsValid(id);

    /// <summary>The settings that an output read from its own table; null if the site file does not have that table.</summary>
    public T? Settings<T>() where T : class => TableSettings.OfType<T>().FirstOrDefault();

    /// <summary>A simulated hour counts only while its meter is simulated. For the real meter, it is a missing hour.</summary>
    public bool Counts(string meter, StoredHour hour) => hour.Origin != Origin.Simulated || SimulatedMeters.Contains(meter);

    /// <summary>The meters whose energy makes up a node: its own, or else the topmost ones below it.</summary>
    public IEnumerable<string> MetersOf(int node)
    {
        var path = Hierarchy.Nodes[node];
        if (Hierarchy.IsRemainder(node))
            return [];
        return meteredNodes.Contains(path) ? [path] : Hierarchy.ChildrenOf(node).SelectMany(MetersOf);
    }
}

/// <summary>A file that a key of the site file names, such as <c>mqtt.password_file</c>.</summary>
internal sealed record NamedFile(string Key, string Path);

/// <summary>Where the outdoor temperature comes from. Each kind of input that reads it derives its own settings from this.</summary>
internal abstract record TemperatureInput;

/// <summary>The time and memory that one day's training of a learned model may use before it is stopped.</summary>
internal sealed record TrainingBudget(TimeSpan Time, long Bytes);

/// <summary>Where a forecast of the outdoor temperature is published.</summary>
internal sealed record WeatherTopic(string Topic, bool Fahrenheit);
