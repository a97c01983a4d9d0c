using System.Collections.Concurrent;
using System.Text;
using HierEdge.Agent.History;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Inputs.Remote;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Status;
using HierEdge.Agent.Storage;
using HierEdge.Agent.Tests.Counting;
using HierEdge.Agent.Tests.Protocols.Mqtt;
using HierEdge.Agent.Tests.Storage;

namespace HierEdge.Agent.Tests.Inputs.Remote;

public sealed class RemoteMeterSyncTests : IDisposable
{
    private const string Header = "[site]\nid = \"bank\"\ntimezone = \"UTC\"\n";

    private const string Meters = """
        [[meter]]
        node = "a"
        max_kw = 100
        remote = { site = "a" }
        [[meter]]
        node = "b"
        signed = true
        remote = { site = "b", node = "roof" }
        """;

    private static readonly DateTimeOffset Nine = new(2026, 3, 2, 9, 0, 0, TimeSpan.Zero);

    private readonly SimulatedClock time = new(Nine.AddMinutes(5));
    private readonly SimulatedDisk disk = new();
    private Link link = null!;
    private SiteStore siteStore = null!;
    private RemoteMeterSync office = null!;

    public RemoteMeterSyncTests() => Open(Meters);

    [Fact]
    public void Corrections_replace_duplicates_change_nothing_and_the_total_waits_to_be_made_up()
    {
        Send("a", -2, 10, 0.5, "estimated");
        Assert.Equal(Nine.AddHours(-2), siteStore.Commit().EarliestReceived);
        Send("a", -2, 10, 0.5, "estimated");
        Assert.Null(siteStore.Commit().EarliestReceived);
        Assert.Equal([new StoredHour(Nine.AddHours(-2), 10, 0.5, Origin.Estimated)], Stored("a"));

        Send("a", -2, 7);
        Send("a", -2, 4, 1, "imported");
        siteStore.Commit();
        Assert.Equal([new StoredHour(Nine.AddHours(-2), 4, 1, Origin.Imported)], Stored("a"));
        Assert.Equal(10, Total("a").Import);

        Open(Meters);
        Send("a", -1, 9);
        siteStore.Commit();
        Assert.Equal(13, Total("a").Import);
    }

    [Fact]
    public void An_hour_that_the_branch_has_blanked_becomes_missing()
    {
        Send("a", -3, 900);
        Send("a", -2, 5);
        siteStore.Commit();

        Send("a", -3, 0, 0, "estimated");
        siteStore.Commit();

        Assert.Equal([5], siteStore.ReadHours(known => known.Read("a", Nine.AddDays(-1), Nine)).Select(hour => hour.Kwh));
        Assert.Equal(905, Total("a").Import);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(15)]
    [InlineData(30)]
    public void Energy_is_conserved_through_any_order_of_hours_corrections_and_full_disks(int minute)
    {
        var random = new Random(minute);
        var (sent, highest) = (new Dictionary<int, double>(), (Import: 0.0, Export: 0.0));
        for (var step = 0; step < 300; step++)
        {
            var hour = -random.Next(2, 60);
            Send("b", hour + minute / 60.0, sent[hour] = random.Next(-2000, 9000) / 1000.0);
            disk.IsReadOnly = random.Next(4) == 0;
            if (random.Next(5) == 0 && Record.Exception(() => siteStore.Commit()) is { } failure)
                Assert.True(disk.IsReadOnly, failure.Message);
            Assert.True(Total("b").Import >= highest.Import && Total("b").Export >= highest.Export);
            highest = Total("b");
        }
        disk.IsReadOnly = false;
        siteStore.Commit();
        siteStore.Commit();
        Assert.Equal(sent.Values.Sum(), Stored("b").Sum(hour => hour.Kwh), 1e-9);
        Assert.Equal(sent.Count, Stored("b").Sum(hour => hour.Coverage), 1e-5);
        Assert.All(Stored("b"), hour => Assert.Equal(0, hour.Start.Minute));

        // A large hour makes up whatever corrections took back, so the total must now be exact.
        Send("b", -70 + minute / 60.0, 5000);
        siteStore.Commit();
        Assert.Equal(Stored("b").Sum(hour => Math.Max(0, hour.Kwh)), Total("b").Import, 1e-4);
    }

    [Theory]
    [InlineData("restore", 0)]
    [InlineData("restore", 30)]
    [InlineData("recovery at the start", 0)]
    [InlineData("recovery while running", 0)]
    public void Hours_that_the_store_lost_are_counted_once_when_they_come_again(string loss, int minute)
    {
        void Receive(params (int Hour, double Kwh)[] hours)
        {
            Array.ForEach(hours, each => Send("b", each.Hour + minute / 60.0, each.Kwh));
            siteStore.Commit();
        }

        var site = siteStore.Site;
        Receive((-12, 10));
        siteStore.UseStore(store => store.Backup("/backup"));
        siteStore.UseStore(store => store.Snapshot());
        Receive((-9, 20), (-6, -4));
        if (loss != "recovery while running")
            siteStore.Dispose();
        if (loss == "restore")
            Restoration.Restore(site, new HostServices(time, time, disk, new KeptLog()), BackupFile.Read(disk, "/backup"));
        foreach (var path in disk.Paths.Where(path => loss != "restore" && path.Contains("/store.db")).ToList())
            disk.Overwrite(path, []);
        if (loss == "recovery while running")
            siteStore.UseStore(store => store.Recover("of a test"));
        else
            Open(Meters);
        Assert.Equal(10, Stored("b").Sum(hour => hour.Kwh));

        Receive((-9, 20));
        Open(Meters);
        Receive((-6, -4));
        Assert.Equal((30, 4), Total("b"));
        Receive((-3, 5));
        Assert.Equal((35, 4), Total("b"));
        Assert.Equal(31, Stored("b").Sum(hour => hour.Kwh));
    }

    [Theory]
    [InlineData("{", "not json {")]
    [InlineData("\"schema\":1", "\"schema\":2")]
    [InlineData("total", "hvac")]
    [InlineData(":5,", ":null,")]
    [InlineData(":5,", ":\"5\",")]
    [InlineData(":5,", ":-5,")]
    [InlineData(":5,", ":1001,")]
    [InlineData(":5,", ":1e999,")]
    [InlineData("\"coverage\":1", "\"coverage\":1.5")]
    [InlineData("\"coverage\"", "\"cover\"")]
    [InlineData("measured", "guessed")]
    [InlineData("2026", "2027")]
    [InlineData("2026", "0001")]
    [InlineData(":00:00Z", ":07:00Z")]
    [InlineData("00Z", "00")]
    public void A_bad_message_is_counted_and_dropped(string good, string bad)
    {
        link.Deliver("hieredge/a/hourly/total", Payload("total", -1, 5, 1, "measured").Replace(good, bad));
        siteStore.Commit();

        Assert.Empty(Stored("a"));
        Assert.Equal(1, StatusReader.Read(siteStore, isRunning: false, withToday: true).Branches[0].Dropped);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task The_forecast_waits_for_the_latest_hour_but_not_for_long(bool arrives)
    {
        Send("a", -1, 5);
        Send("b", -1, 5);
        ConcurrentQueue<(DateTimeOffset At, int Hours)> forecasts = [];
        using var stopping = new CancellationTokenSource();
        var parts = office.Parts(() => siteStore.Commit() is not null, () => forecasts.Enqueue((time.TrueNow, Stored("b").Count)));
        Task[] loops = [.. parts.Select(part => part.RunAsync(stopping.Token))];
        Task UntilAsync(Func<bool> holds) => time.UntilAsync(() =>
        {
            siteStore.Ledger.Tick();
            return holds();
        });

        time.Advance(TimeSpan.FromMinutes(55));
        siteStore.Ledger.Tick();
        Send("a", 0, 5);
        await UntilAsync(() => time.TrueNow > Nine.AddSeconds(3600 + 20));
        Assert.Empty(forecasts);
        if (arrives)
            Send("b", 0, 5);
        await UntilAsync(() => !forecasts.IsEmpty);
        await stopping.CancelAsync();
        await Task.WhenAll(loops);

        var (at, hours) = Assert.Single(forecasts);
        Assert.Equal(arrives ? 2 : 1, hours);
        Assert.True(arrives || at >= Nine.AddHours(1) + RemoteMeterSync.MaxWaitForBranches);
    }

    [Fact]
    public void Many_sites_share_two_filters_and_are_asked_a_few_at_a_time()
    {
        Open(string.Concat(Enumerable.Range(0, 50).Select(site => $"[[meter]]\nnode = \"s{site}\"\nremote = {{ site = \"s{site}\" }}\n")));
        Assert.Equal(["hieredge/+/hourly/#", "hieredge/+/status"], link.Subscriptions.Filters);

        var branches = new Branches(siteStore.Site, siteStore.Ledger, siteStore.Inbox, historyHours: 24, link, time, new KeptLog());
        var requests = branches.Requests(time.TrueNow);
        Assert.Equal(Branches.MaxAnswering, requests.DistinctBy(request => request.Topic).Count());
        Assert.Equal("hieredge/s0/request/hourly", requests[0].Topic);
        Assert.Equal("""{"from":"2026-03-01T09:00:00Z","to":"2026-03-02T09:00:00Z"}""", Encoding.UTF8.GetString(requests[0].Payload));
        Assert.Empty(branches.Requests(time.TrueNow));
    }

    [Theory]
    [InlineData("remote = { site = \"bank\" }", "own id")]
    [InlineData("remote = { site = \"+\" }", "one site")]
    [InlineData("remote = { site = \"a\", node = \"#\" }", "one node")]
    [InlineData("remote = { node = \"hvac\" }", "site = ")]
    [InlineData("remote = { site = \"a\" }\npulses_per_kwh = 1000", "Remove pulses_per_kwh")]
    [InlineData("remote = { site = \"a\" }\n[[meter]]\nnode = \"y\"\nremote = { site = \"a\", node = \"total\" }", "already used")]
    public void A_wrong_remote_is_refused(string keys, string remedy) => Assert.Contains(
        remedy, Assert.Throws<InputException>(() => SiteFile.Parse($"{Header}[[meter]]\nnode = \"x\"\n{keys}", "site.toml")).Message);

    public void Dispose() => siteStore.Dispose();

    private static string Payload(string node, double hour, double kwh, double coverage, string origin) =>
        $$"""{"schema":1,"node":"{{node}}","start":"{{Nine.AddHours(hour):s}}Z","origin":"{{origin}}","""
        + FormattableString.Invariant($"\"kwh\":{kwh},\"coverage\":{coverage}}}");

    private void Open(string meters)
    {
        siteStore?.Dispose();
        var host = new HostServices(time, time, disk, new KeptLog());
        siteStore = SiteStore.Open(SiteFile.Parse(Header + meters, "site.toml"), host);
        office = new RemoteMeterSync(siteStore, link = new Link(), ModelHistory.UsefulHours(siteStore.Site));
    }

    private void Send(string site, double hour, double kwh, double coverage = 1, string origin = "measured")
    {
        var node = site == "a" ? "total" : "roof";
        link.Deliver($"hieredge/{site}/hourly/{node}", Payload(node, hour, kwh, coverage, origin));
    }

    private List<StoredHour> Stored(string node) =>
        siteStore.UseStore(store => store.Read(node, DateTimeOffset.MinValue, DateTimeOffset.MaxValue).ToList());

    private (double Import, double Export) Total(string node) =>
        siteStore.Ledger.Meters().Where(meter => meter.Counters.Node == node).Select(m => (m.Total.ImportKwh, m.Total.ExportKwh)).Single();

    private sealed class Link : IBrokerLink
    {
        event Action? IBrokerLink.Connected
        {
            add { }
            remove { }
        }

        public Subscriptions Subscriptions { get; } = new(new KeptLog());

        public BrokerState State => new("mqtt://fake", IsConnected: true, null);

        public void Deliver(string topic, string payload) =>
            Subscriptions.TryDeliver(new() { Topic = topic, PayloadSegment = Encoding.UTF8.GetBytes(payload) }, isQueued: false);

        public Task<int> PublishAsync(IEnumerable<OutgoingMessage> messages) => Task.FromResult(messages.Count());

        public void Subscribe(string topic, Action<IncomingMessage> handler) => Subscriptions.Add(topic, handler);
    }
}
