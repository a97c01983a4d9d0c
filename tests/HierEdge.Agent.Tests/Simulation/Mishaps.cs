using HierEdge.Agent.History;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Storage;
using static HierEdge.Agent.Tests.Storage.StoreRig;

namespace HierEdge.Agent.Tests.Simulation;

/// <summary>All that befalls a gateway, at random and overlapping.</summary>
internal sealed class Mishaps(World world, Random random, Tally tally)
{
    private const string BackupPath = "/usb/backup";
    private const int MinutesBetween = 85;

    private DateTimeOffset diskHealsAt, ntpComesAt, noRebootUntil, sidePartsHealAt;
    private List<StoredHour>[]? inSnapshot, inBackup;

    /// <summary>For the report of a failure.</summary>
    public List<string> History { get; } = [];

    private DateTimeOffset Now => world.Clock.TrueNow;

    private bool IsLying => world.Clock.HasNtp && world.Clock.Error != TimeSpan.Zero;

    /// <summary>Call it after every minute.</summary>
    public void Strike()
    {
        if (world.Disk.IsOff)
            Happen("cuts inside disk work", random.Next(3) == 0 ? world.Kill : CutPower);
        if (Now >= diskHealsAt)
            world.Disk.IsFull = world.Disk.IsReadOnly = false;
        if (Now >= ntpComesAt)
            world.Clock.Synchronise();
        if (Now >= sidePartsHealAt)
            MendSideParts();
        if (random.Next(MinutesBetween) != 0)
            return;

        var (name, mishap) = random.Next(31) switch
        {
            < 2 => ("power cuts", CutPower),
            < 4 => ("crashes", world.Kill),
            < 6 => ("SIGTERMs", world.Terminate),
            < 10 => ("cuts planned", () => world.Disk.CutAfter(random.Next(random.Next(2) == 0 ? 30 : 300))),
            < 13 => ("single disk errors", () => world.Disk.FailAfter(random.Next(100))),
            13 => ("full or read-only spells", FailDisk),
            14 or 15 => ("clock steps", StepClock),
            16 or 17 => ("damaged files", Damage),
            18 => ("backups", Backup),
            19 when inBackup is not null && random.Next(3) == 0 => ("restores", Restore),
            20 => ("snapshots cut short", CutSnapshot),
            21 or 22 => ("errors aimed at a booking", FailBooking),
            23 => ("broker outages", LoseBroker),
            24 or 25 => ("bugs in the MQTT output", BreakOutput),
            26 => ("input faults", FailInput),
            27 or 28 => ("reloads", world.Reload),
            29 => ("errors aimed at a reload", FailReload),
            _ => ("audits", (Action)Mend),
        };
        Happen(name, mishap);
    }

    /// <summary>Ends every trouble with the disk, has the agent running, and checks its sums.</summary>
    public void Mend()
    {
        world.Disk.IsFull = world.Disk.IsReadOnly = false;
        world.Disk.CancelFaults();
        if (world.Agent is null)
            world.Start();
        Assert.True(world.Commit());
        world.CheckSums();
    }

    /// <summary>Brings the broker back, and ends the faults of inputs and outputs.</summary>
    public void MendSideParts()
    {
        if (world.Agent is not { } agent)
            return;
        agent.Link.InFlight = () => Task.CompletedTask;
        if (!agent.Link.State.IsConnected)
            agent.Link.Connect();
        agent.Store.Ledger.Inputs[0].Fault(null);
    }

    private void LoseBroker()
    {
        world.Agent?.Link.Disconnect();
        sidePartsHealAt = Now + Span(6 * 60);
    }

    private void BreakOutput()
    {
        world.Agent?.Link.InFlight = () => throw new SimulatedBugException();
        sidePartsHealAt = Now + Span(3 * 60);
    }

    private void FailInput()
    {
        world.Agent?.Store.Ledger.Inputs[0].Fault("The simulated wire is loose.");
        sidePartsHealAt = Now + Span(6 * 60);
    }

    private void Happen(string name, Action mishap)
    {
        tally.Add(name);
        History.Add($"{Now:u} {name}");
        mishap();
        History[^1] += $"; clock off by {world.Clock.Error}, NTP {world.Clock.HasNtp}, {world.Agent?.Store.Ledger.Clock.Trust}";
    }

    private void CutPower()
    {
        // A long wait for NTP is left unbroken, or counts would never be held for the full 72 hours.
        if (Now < noRebootUntil)
        {
            world.Kill();
            return;
        }
        DateTimeOffset?[] beliefs = [DateTimeOffset.UnixEpoch, Now.AddDays(-1), Now.AddMinutes(-17), Now.AddDays(2), null];
        world.CutPower(Span(random.Next(10) == 0 ? 6 * 60 : 10), beliefs[random.Next(beliefs.Length)]);
        ntpComesAt = Now + Span(random.Next(5) == 0 ? 6 * 60 : 10);
        if (random.Next(150) == 0)
            Happen("days without NTP", () => noRebootUntil = ntpComesAt = Now.AddHours(80));
        if (random.Next(4) == 0)
            world.Disk.CutAfter(random.Next(80));
    }

    public void FailDisk()
    {
        var isFull = random.Next(2) == 0;
        (world.Disk.IsFull, world.Disk.IsReadOnly, diskHealsAt) = (isFull, !isFull, Now + Span(8 * 60));
    }

    // Mostly somebody sets the clock while NTP is away. Now and then it is the time server that is wrong.
    private void StepClock()
    {
        if (IsLying)
            return;
        world.Clock.HasNtp &= random.Next(8) == 0;
        world.Clock.Error += (Span(random.Next(2) == 0 ? 10 : 30 * 60) + TimeSpan.FromSeconds(5)) * (random.Next(2) * 2 - 1);
        ntpComesAt = Now < ntpComesAt ? ntpComesAt : Now + Span(120);
        if (IsLying)
            tally.Add("clock steps by a wrong time server");
        world.Commit();
    }

    // Chance seldom hits the moment at which a booking is stored but not acknowledged, and so comes again.
    private void FailBooking()
    {
        Mend();
        world.SiteStore.Ledger.BookOpenHour();
        world.Disk.FailAfter(random.Next(25));
        if (!world.Commit() && world.SiteStore.Ledger.WaitingHours > 0)
            tally.Add("bookings that came again");
        Mend();
    }

    private void FailReload()
    {
        world.Disk.FailAfter(random.Next(25));
        world.Reload();
    }

    private void CutSnapshot()
    {
        Mend();
        NoteSnapshot();
        world.Disk.CutAfter(random.Next(40));
        Try(() => world.SiteStore.UseStore(store => store.Snapshot()));
    }

    private void Damage()
    {
        Mend();
        string[] files = [Data, Data, Log, HighWater, HighWaterCopy, Snapshot];
        var path = files[random.Next(files.Length)];
        var losesHours = path is Data or Log;
        if (losesHours && Now < noRebootUntil)
            return;
        if (losesHours)
            world.BookEverything();
        var before = world.Hours();
        (random.Next(2) == 0 ? world.Kill : (Action)world.Terminate)();
        Array.ForEach(world.Oracles, oracle => oracle.Owe(Now));
        Spoil(path);
        Interrupted(world.Start);
        world.Start();

        tally.Add("recoveries", world.Disk.Paths.Any(IsSetAside) ? 1 : 0);
        if (losesHours)
            WriteOff(before, inSnapshot);
        world.CheckSums();
        NoteSnapshot();
    }

    private void Spoil(string path)
    {
        foreach (var old in world.Disk.Paths.Where(IsSetAside).ToList())
            world.Disk.Delete(old);
        if (!world.Disk.Paths.Contains(path))
            return;
        var bytes = world.Disk.Bytes(path);
        var (at, how) = (random.Next(bytes.Length), random.Next(4));
        random.NextBytes(bytes.AsSpan(at, Math.Min(random.Next(1, 8192), bytes.Length - at)));
        if (how == 0)
            world.Disk.Delete(path);
        else if (how == 1 && bytes.Length > 0)
            world.Disk.Spoil(path, at);
        else
            world.Disk.Overwrite(path, how == 2 ? bytes[..at] : bytes);
        world.Disk.SyncFolder(Folder);
    }

    private static bool IsSetAside(string path) => path.Contains("aside-", StringComparison.Ordinal);

    private void Backup()
    {
        Mend();
        world.SiteStore.Ledger.BookOpenHour();
        Assert.True(world.Commit());
        world.SiteStore.UseStore(store => store.Backup(BackupPath));
        inBackup = world.Hours();
    }

    private void Restore()
    {
        if (Now < noRebootUntil)
            return;
        Mend();
        world.BookEverything();
        var before = world.Hours();
        world.Terminate();
        Interrupted(() => Restoration.Restore(world.Site, world.Machine, BackupFile.Read(world.Disk, BackupPath)));
        Restoration.Restore(world.Site, world.Machine, BackupFile.Read(world.Disk, BackupPath));
        world.Start();
        Assert.Equal(inBackup, world.Hours());
        WriteOff(before, inSnapshot = inBackup);
        world.CheckSums();
    }

    // Half the time, a first attempt loses power somewhere along the way.
    private void Interrupted(Action work)
    {
        if (random.Next(2) == 0)
            return;
        world.Disk.CutAfter(random.Next(200));
        Try(work);
        tally.Add("cuts inside a recovery, restore or start", world.Disk.IsOff ? 1 : 0);
        CutPower();
        world.Disk.CancelFaults();
    }

    private void NoteSnapshot()
    {
        world.SiteStore.UseStore(store => store.Snapshot());
        inSnapshot = world.Hours();
    }

    private void WriteOff(List<StoredHour>[] before, List<StoredHour>[]? copy)
    {
        foreach (var (index, after) in world.Hours().Index())
            world.Oracles[index].WriteOff(before[index], after, copy?[index] ?? []);
    }

    private void Try(Action work)
    {
        try
        {
            work();
        }
        catch (IOException) when (world.Disk.IsOff)
        {
            // The cut that was planned.
        }
    }

    private TimeSpan Span(int mostMinutes) => TimeSpan.FromSeconds(random.Next(1, mostMinutes * 60));
}

internal sealed class SimulatedBugException() : Exception("A simulated bug.");
