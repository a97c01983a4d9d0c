using HierEdge.Agent.Alerts;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tests.Counting;
using HierEdge.Agent.Tests.Protocols.Mqtt;
using HierEdge.Agent.Tests.Storage;

namespace HierEdge.Agent.Tests.Simulation;

/// <summary>A gateway on a simulated disk and clock, living minute by minute and checked by an oracle for each meter.</summary>
internal sealed class World
{
    public static readonly TimeSpan Step = TimeSpan.FromMinutes(1);

    private readonly Random random;
    private readonly Tally tally;
    private readonly KeptLog log = new();
    private bool hasKnownTime;

    public World(Site site, DateTimeOffset start, Random random, Tally tally)
    {
        Site = site;
        this.random = random;
        this.tally = tally;
        Clock = new SimulatedClock(start);
        Disk = new SimulatedDisk(random.Next());
        Machine = new HostServices(Clock, Clock, Disk, log);
        Subscriber = new Subscriber(tally);
        Oracles = [.. site.Meters.Select(meter => new Oracle(meter.Node, meter.CountsPerKwh, site.TimeZone, tally))];
    }

    public Site Site { get; }

    public SimulatedClock Clock { get; }

    public SimulatedDisk Disk { get; }

    public HostServices Machine { get; }

    public Oracle[] Oracles { get; }

    public Subscriber Subscriber { get; }

    public SteppedAgent? Agent { get; private set; }

    public SiteStore SiteStore => Agent?.Store ?? throw new InvalidOperationException("The agent is not running.");

    public bool IsDiskFailing => Disk.IsFull || Disk.IsReadOnly || Disk.WillFail || Disk.IsOff;

    /// <summary>A minute passes. An agent that is down is started, as systemd would.</summary>
    public void Live()
    {
        if (Agent is null)
            Start();
        var (from, boot, wasFailing) = (Clock.SinceBoot(), Clock.TrueNow - Clock.SinceBoot(), IsDiskFailing);
        Clock.Advance(Step);
        if (Agent is null)
            return;
        var isTrusted = SiteStore.Ledger.Clock.IsTrusted;
        foreach (var (wire, oracle) in Agent.Wires.Zip(Oracles))
            wire.Play(from, from + Step, at => oracle.Pulse(boot + at, isTrusted));
        Work(Agent.Work);
        if (wasFailing || Disk.IsOff)
            return;

        // A crash can strike as late as within the next minute's commit, and must cost no more than commit_seconds even then.
        Assert.Null(Agent.Gateway.Parts.Committer.Problem);
        Array.ForEach(Oracles, oracle => oracle.Owe(Clock.TrueNow + Step - Site.CommitInterval));
    }

    public void Start()
    {
        var mayFail = IsDiskFailing;
        try
        {
            Agent = new SteppedAgent(Site, Machine, random);
        }
        catch (IOException) when (mayFail || Disk.IsOff)
        {
            tally.Add("starts that failed");
            return;
        }
        foreach (var (oracle, meter) in Oracles.Zip(SiteStore.Ledger.Meters()))
            oracle.Restarted(meter.Total.ImportKwh);
        Work(Agent.Start);
    }

    /// <summary>SIGTERM, which may lose nothing unless the disk fails.</summary>
    public void Terminate()
    {
        var mayFail = IsDiskFailing;
        if (Agent is not null && Work(Agent.Stop))
            Array.ForEach(Oracles, oracle => oracle.Owe(Clock.TrueNow));
        else
            Assert.True(Agent is null || mayFail || Disk.IsOff, "The last commit failed on a sound disk.");
        End(() => { });
    }

    /// <summary>SIGHUP, which may be refused only if the disk fails, and loses nothing even then.</summary>
    public void Reload()
    {
        if (Agent is null)
            return;
        var mayFail = IsDiskFailing;
        var isApplied = Work(Agent.Reload);
        Assert.True(isApplied || mayFail || Disk.IsOff, "A reload was refused on a sound disk.");
        tally.Add(isApplied ? "reloads applied" : "reloads refused");
        if (isApplied)
            Array.ForEach(Oracles, oracle => oracle.Owe(Clock.TrueNow));
    }

    public void Kill() => End(Disk.KillProcess);

    public void CutPower(TimeSpan downtime, DateTimeOffset? believing)
    {
        End(Disk.PowerCut);
        Clock.Reboot(downtime, believing);
        Array.ForEach(Oracles, oracle => oracle.Rebooted(hasKnownTime));
        hasKnownTime = false;
    }

    public bool Commit() => Agent is not null && Work(Agent.Commit);

    /// <summary>On a sound disk, brings NTP and puts everything counted into the stored hours.</summary>
    public void BookEverything()
    {
        Clock.Synchronise();
        Assert.True(Commit());
        SiteStore.Ledger.BookOpenHour();
        Assert.True(Commit());
    }

    public List<StoredHour>[] Hours() => [.. Oracles.Select(oracle => SiteStore.UseStore(store => StoreRig.All(store, oracle.Node)))];

    public void CheckSums()
    {
        var hours = Hours();
        var unbooked = SiteStore.Ledger.Unbooked(SiteStore.UseStore(store => store.BookedThrough));
        foreach (var (oracle, meter, stored) in Oracles.Zip(SiteStore.Ledger.Meters(), hours))
        {
            var waitingKwh = unbooked.Where(booking => booking.Series == oracle.Node).Sum(booking => booking.Kwh);
            oracle.CheckSums(meter.Total.ImportKwh, stored.Sum(hour => hour.Kwh) + waitingKwh);
        }
    }

    /// <summary>At the end of a run, the subscriber must have every closed hour as it is stored, and every active alert.</summary>
    public void CheckOutputs()
    {
        foreach (var (oracle, stored) in Oracles.Zip(Hours()))
        {
            foreach (var hour in stored.Where(hour => hour.Start < SiteStore.Ledger.CurrentHour && !oracle.WasTakenBack(hour.Start)))
            {
                var heard = Subscriber.HourKwh(oracle.Node, hour.Start);
                Assert.True(Math.Abs(hour.Kwh - heard ?? 1) < 1e-6, $"{oracle.Node} at {hour.Start:u}: {hour.Kwh}, sent as {heard}.");
            }
        }
        var status = Agent!.Gateway.Status();
        Assert.Empty(status.FailedParts);
        var active = status.Alerts.Select(alert => $"alert/{alert.Kind.Name()}/{alert.Node}").ToHashSet();
        Assert.Subset(Subscriber.ActiveAlerts.ToHashSet(), active);
    }

    private bool Work(Func<bool> work)
    {
        var isSaved = work();
        Listen();
        var clock = SiteStore.Ledger.Clock;
        Assert.True(clock.IsTrusted || !Clock.HasNtp, "NTP is not trusted.");
        hasKnownTime |= clock.IsTrusted;
        tally.Add("commits", isSaved ? 1 : 0);
        if (isSaved && clock.IsTrusted)
            Array.ForEach(Oracles, oracle => oracle.ClockKnown(Clock.TrueNow));
        if (Clock.HasNtp && Clock.Error != TimeSpan.Zero)
        {
            Array.ForEach(Oracles, oracle => oracle.Excuse(Clock.TrueNow));
            Array.ForEach(Oracles, oracle => oracle.Excuse(Clock.GetUtcNow()));
        }
        return isSaved;
    }

    private void End(Action blow)
    {
        blow();
        Agent?.Dispose();
        Agent = null;
    }

    private void Listen()
    {
        if (Agent is not null)
            Subscriber.Hear(Agent.Link);

        // Only the simulated troubles may make a part or a forecast fail. Any other exception is a bug.
        while (log.Warnings.TryDequeue(out var line))
        {
            if (!line.EndsWith("Exception)", StringComparison.Ordinal))
                continue;
            Assert.Matches(@"\((IO|Damage|SimulatedBug)Exception\)$", line);
            tally.Add("parts that failed");
        }
    }
}
