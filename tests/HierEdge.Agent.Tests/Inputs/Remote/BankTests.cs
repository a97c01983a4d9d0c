using System.Text.Json;
using HierEdge.Agent.Commands.Monitoring;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Inputs;
using HierEdge.Agent.Inputs.Remote;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Status;
using HierEdge.Agent.Tests.Counting;
using HierEdge.Agent.Tests.Protocols.Mqtt;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Tests.Inputs.Remote;

/// <summary>Five branches and a head office, around a real Mosquitto.</summary>
public sealed class BankTests : IAsyncDisposable
{
    private static readonly string[] Nodes = ["hvac", "lighting", "ups"];

    private static readonly (string Id, string Zone)[] Sites =
    [
        ("athens-1", "Europe/Athens"), ("athens-2", "Europe/Athens"), ("london", "Europe/London"),
        ("new-york", "America/New_York"), ("kolkata", "Asia/Kolkata"),
    ];

    private readonly SimulatedClock time = new(new DateTimeOffset(2026, 3, 2, 9, 5, 0, TimeSpan.Zero));
    private readonly Mosquitto broker = new();
    private readonly Random random = new(6);
    private readonly List<Office> branches = [];

    [Fact]
    public async Task The_head_office_ends_up_with_every_hour_and_its_forecasts_add_up()
    {
        await broker.StartAsync("max_queued_messages 100000");
        using var peer = await Peer.JoinAsync(broker.Port);
        using var line = new Line(broker.Port);
        foreach (var (id, zone) in Sites)
            OpenBranch(id, zone, id == "athens-2" ? line.Port : broker.Port);
        var meters = Sites.SelectMany(site => Nodes.Select(node => new Meter($"{site.Id}/{node}", new RemoteInput(site.Id, node))));
        await using var head = new Office("bank", "Europe/Athens", meters, broker.Port, time);

        // The branches' history was never published, so it can only come by request.
        head.Start();
        await time.UntilAsync(() => HasEveryHour(head));
        Assert.Equal(3 * 24, head.Hours("london/ups", time.TrueNow).Count);

        line.Cut();
        var cutAt = head.Hours("athens-2/hvac", time.TrueNow)[^1].Start.AddHours(1);
        Count(hours: 24);
        await time.UntilAsync(() => head.Gateway.Status().Branches is var all && all.Count(branch => branch.Stale) == 1
            && all[1].Online == false);
        AssertStaleSince(head, cutAt);
        await time.UntilAsync(() => peer.On("hieredge/bank/health") is [.., var last]
            && JsonElement.Parse(last).GetProperty("branches")[1].GetProperty("stale_since").ToString() == $"{cutAt.UtcDateTime:s}Z");

        line.Mend();
        await time.UntilAsync(() => HasEveryHour(head));

        // What is published while the head office is away reaches nobody.
        await head.StopAsync();
        Count(hours: 3);
        await time.UntilAsync(() => branches.All(branch => branch.Gateway.Status() is { Broker.BacklogHours: 0 } status
            && status.Disk.LastCommit > time.TrueNow.AddMinutes(-10)));
        head.Start();
        await time.UntilAsync(() => HasEveryHour(head));

        Assert.DoesNotContain(head.Gateway.Status().Branches, branch => branch.Stale || branch.Dropped > 0);
        var stored = head.SiteStore.Site.Meters.ToDictionary(meter => meter.Node, meter => head.Hours(meter.Node, time.TrueNow));
        Assert.All(head.Gateway.Status().Meters, meter => Assert.Equal(stored[meter.Node].Sum(hour => hour.Kwh), meter.EnergyKwh, 0.001));
        var lateHour = cutAt.AddHours(5);
        var lateKwh = stored.Values.Sum(hours => hours.Single(hour => hour.Start == lateHour).Kwh);
        await time.UntilAsync(() => peer.On("hieredge/bank/hourly/total").Select(text => JsonElement.Parse(text))
            .LastOrDefault(hour => hour.GetProperty("start").GetDateTimeOffset() == lateHour) is { ValueKind: JsonValueKind.Object } last
            && Math.Abs(last.GetProperty("kwh").GetDouble() - lateKwh) < 1e-5);
        await AssertForecastsAddUpAsync(head, peer);
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var branch in branches)
            await branch.DisposeAsync();
        broker.Dispose();
    }

    private static void AssertStaleSince(Office head, DateTimeOffset since)
    {
        var status = head.Gateway.Status();
        var stale = Assert.Single(status.Branches, branch => branch.Stale);
        Assert.Equal(("athens-2", since), (stale.Site, stale.StaleSince));
        Assert.False(HealthReport.Of(status).Ok);
        Assert.Contains(new RemoteKind().CheckSite(new DoctorContext(head.SiteStore.Site, status.Branches)), finding =>
            finding.Message.Contains($"athens-2: the branch is stale since {since:yyyy-MM-dd HH:mm} UTC. It is offline"));
        var text = new StringWriter();
        StatusView.Write(text, status, head.SiteStore.Site);
        Assert.Contains($"athens-2 since {since.AddHours(2):s}+02:00", text.ToString());
    }

    private async Task AssertForecastsAddUpAsync(Office head, Peer peer)
    {
        var began = time.TrueNow;
        Count(hours: 1);
        Dictionary<string, JsonElement> latest = [];
        await time.UntilAsync(() =>
        {
            latest = head.SiteStore.Site.Hierarchy.Nodes.ToDictionary(
                node => node, node => JsonElement.Parse(peer.On($"hieredge/bank/forecast/{node}").LastOrDefault("""{"issued":""}""")));
            return latest.Values.DistinctBy(forecast => forecast.GetProperty("issued").GetString()).ToList() is [var one]
                && one.TryGetProperty("start", out var start) && start.GetDateTimeOffset() > began;
        });

        Assert.Equal(21, latest.Count);
        double Kwh(string node, int hour) => latest[node].GetProperty("forecast")[hour].GetDouble();
        foreach (var hour in Enumerable.Range(0, 168))
        {
            Assert.InRange(Kwh("total", hour), 15 * 2.0, 15 * 4.0);
            Assert.Equal(Kwh("total", hour), Sites.Sum(site => Kwh(site.Id, hour)), 1e-5);
            Assert.All(Sites, site => Assert.Equal(Kwh(site.Id, hour), Nodes.Sum(node => Kwh($"{site.Id}/{node}", hour)), 1e-5));
        }
    }

    private void OpenBranch(string id, string zone, int port)
    {
        var branch = new Office(id, zone, Nodes.Select(node => new Meter(node, new HandFed()) { PulsesPerKwh = 1000 }), port, time);
        var history = Nodes.Select(_ => Enumerable.Range(0, 3 * 24).Select(_ => random.Next(2000, 4000) / 1000.0).ToArray());
        var table = new HourlyTable(branch.SiteStore.Ledger.CurrentHour.AddDays(-3), Nodes, [.. history]);
        branch.SiteStore.UseStore(store => store.Import(table, replaceMeasured: false, dryRun: false));
        branch.Start();
        branches.Add(branch);
    }

    private void Count(int hours)
    {
        var step = TimeSpan.FromMinutes(20);
        for (var from = time.SinceBoot(); hours-- > 0; time.Advance(3 * step))
        {
            for (var third = 0; third < 3; third++, from += step)
            {
                foreach (var feed in branches.SelectMany(branch => branch.SiteStore.Ledger.Inputs))
                {
                    feed.Counted(random.Next(800, 1200), from, from + step);
                    feed.Observed(from, from + step);
                }
            }
        }
    }

    private bool HasEveryHour(Office head) => branches.All(branch => Nodes.All(node =>
    {
        var site = branch.SiteStore.Site;
        var closed = site.Hours.StartOf(time.TrueNow);
        var theirs = branch.Hours(node, closed);
        if (theirs[^1].Start != closed.AddHours(-1))
            return false;
        var expected = site.Id != "kolkata" ? theirs : Halved(theirs);
        var ours = head.Hours($"{site.Id}/{node}", DateTimeOffset.MaxValue);
        return ours.Count == expected.Count && ours.Zip(expected).All(pair =>
            (pair.First.Start, pair.First.Origin) == (pair.Second.Start, pair.Second.Origin)
            && Math.Abs(pair.First.Kwh - pair.Second.Kwh) + Math.Abs(pair.First.Coverage - pair.Second.Coverage) < 1e-5);
    }));

    private static List<StoredHour> Halved(List<StoredHour> hours) =>
    [
        .. from hour in hours
           from minutes in (int[])[-30, 30]
           group hour by hour.Start.AddMinutes(minutes) into halves
           select new StoredHour(halves.Key, halves.Sum(h => h.Kwh) / 2, halves.Sum(h => h.Coverage) / 2, Origin.Estimated),
    ];

    private sealed record HandFed : PulseInput;
}
