using System.Globalization;
using System.Text;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Inputs;
using HierEdge.Agent.Inputs.Mqtt;
using HierEdge.Agent.Inputs.Readings;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Tests.Counting;

namespace HierEdge.Agent.Tests.Inputs.Readings;

/// <summary>One meter, "hvac", wired to a real ledger as the agent wires it. The rig stands in for the broker.</summary>
internal sealed class Rig : IBrokerLink
{
    public const string Topic = "meter";

    private readonly List<(string Topic, Action<IncomingMessage> Handler)> handlers = [];
    private readonly TemperatureInput? temperature;
    private MqttSource[] sources = [];
    private bool isConnected;

    public Rig(Meter meter, TemperatureInput? temperature = null)
    {
        this.temperature = temperature;
        Bench = new LedgerBench(meter);
        Start();
    }

    public event Action? Connected;

    public LedgerBench Bench { get; }

    public BrokerState State => new("mqtt://fake", isConnected, null);

    public MeterReport Report => Bench.Ledger.Meters()[0];

    public double Kwh => Math.Round(Report.Total.ImportKwh, 6);

    public double ExportKwh => Math.Round(Report.Total.ExportKwh, 6);

    /// <summary>The notes, the reason for waiting and the fault, as one text.</summary>
    public string Reasons =>
        string.Join(' ', [.. Report.Counters.Notes?.Select(note => note.Text) ?? [], Report.WaitingReason, Report.Problem]).Trim();

    /// <summary>A rig for the meter that these lines of a site file describe.</summary>
    public static Rig Of(params string[] lines) => new(SiteFile.Parse(
        $"[site]\nid = \"test\"\ntimezone = \"UTC\"\n[[meter]]\nnode = \"hvac\"\n{string.Join('\n', lines)}\n", "site.toml").Meters[0]);

    public static Meter Meter(ReadingKind values, string? path = null, double unitScale = 1, double? wrapsAt = null) =>
        new("hvac", new MqttInput(Topic, values) { JsonPath = path, UnitScale = unitScale, WrapsAt = wrapsAt });

    public void Deliver(IncomingMessage message)
    {
        foreach (var (_, handler) in handlers.Where(each => isConnected && each.Topic == message.Topic))
            handler(message);
    }

    public void Send(string payload, string topic = Topic, bool isRetained = false) =>
        Deliver(new IncomingMessage(topic, Encoding.UTF8.GetBytes(payload), isRetained));

    public void Send(double value, string topic = Topic) => Send(value.ToString(CultureInfo.InvariantCulture), topic);

    /// <summary>Sends each value, and lets that many minutes pass after it.</summary>
    public void Every(double minutes, params IEnumerable<double> values)
    {
        foreach (var value in values)
        {
            Send(value);
            Wait(minutes);
        }
    }

    /// <summary>Sends each payload of a list with spaces, and lets that many minutes pass after it.</summary>
    public void Every(double minutes, string payloads)
    {
        foreach (var payload in payloads.Split(' '))
        {
            Send(payload);
            Wait(minutes);
        }
    }

    public void Wait(double minutes)
    {
        for (var left = minutes; left > 0; left--)
            Pass(TimeSpan.FromMinutes(Math.Min(1, left)));
    }

    /// <summary>Lets time pass in one step.</summary>
    public void Pass(TimeSpan span)
    {
        Bench.Time.Advance(span);
        Array.ForEach(sources, source => source.Tick());
        Bench.Ledger.Tick();
    }

    /// <summary>Stops the agent as SIGTERM does.</summary>
    public void Stop()
    {
        Array.ForEach(sources, source => source.Stop());
        Bench.Commit();
    }

    public void Disconnect() => isConnected = false;

    public void Connect()
    {
        isConnected = true;
        Connected?.Invoke();
    }

    /// <summary>Starts the agent again from its last commit.</summary>
    public void Restart(double minutesDown, params Meter[] meters)
    {
        Bench.Time.Advance(TimeSpan.FromMinutes(minutesDown));
        Bench.Restart(meters);
        Start();
    }

    /// <summary>Every hour so far, the open one included.</summary>
    public string[] Hours(string series = "hvac")
    {
        Bench.Ledger.BookOpenHour();
        return [.. Bench.Hours(series).Select(hour => hour["03-02 ".Length..])];
    }

    public Task<int> PublishAsync(IEnumerable<OutgoingMessage> messages) => throw new NotSupportedException();

    public void Subscribe(string topic, Action<IncomingMessage> handler) => handlers.Add((topic, handler));

    private void Start()
    {
        handlers.Clear();
        Connected = null;
        var site = new Site(Bench.Site.Id, Bench.Site.TimeZone, Bench.Site.Meters) { Temperature = temperature };
        sources = [.. InputKinds.CreateSources(new InputContext(site, Bench.Ledger, this, Bench.Time)).OfType<MqttSource>()];
        Array.ForEach(sources, source => source.Open());
        Connect();
    }
}
