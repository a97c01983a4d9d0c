using HierEdge.Agent.Counting;
using HierEdge.Agent.Inputs.Remote;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.History;

/// <summary>Writes the ledger to disk on time. Totals are offered to the outputs only after they are on disk.</summary>
internal sealed class Committer(SiteStore store)
{
    private static readonly TimeSpan CheckInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan MaxRetryPause = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan MaxCommitTime = TimeSpan.FromMinutes(2);

    private readonly Lock gate = new();
    private readonly TimeProvider time = store.Host.Time;
    private readonly bool isHeadOffice = RemoteMeters.IsHeadOffice(store.Site);
    private volatile LastOutcome latest = new(DateTimeOffset.MinValue, null, null);
    private volatile NextCommit? next;
    private volatile CommitUnderWay? underWay;

    /// <summary>Every hour before this one is on disk.</summary>
    public DateTimeOffset CommittedUntil => latest.Until;

    public DateTimeOffset? LastCommit => latest.At;

    /// <summary>Why the latest commit failed, and the remedy. Null if it worked.</summary>
    public string? Failure => latest.Failure;

    /// <summary>The failure or the hang, with its remedy.</summary>
    public string? Problem =>
        (Hang ?? Failure) is { } cause ? $"{cause} Counting goes on in memory, so do not restart the agent yet." : null;

    /// <summary>The lifetime totals of all nodes, as they were last written.</summary>
    public Latest<NodeTotal[]> Totals { get; } = new();

    /// <summary>Zero or less once the interval is over, an hour has closed or the clock's trust has changed.</summary>
    private TimeSpan DueIn => next is { } plan && store.Ledger.CurrentHour == plan.Hour && store.Ledger.Clock.IsTrusted == plan.IsTrusted
        ? plan.At - time.SinceBoot()
        : TimeSpan.Zero;

    private string? Hang => time.SinceBoot() - underWay?.Since > MaxCommitTime
        ? $"A save to {store.Site.StorageDirectory} has taken over {MaxCommitTime.TotalMinutes} minutes. Unless an import or a repair is "
            + "under way, check the disk with 'sudo dmesg'."
        : null;

    public async Task RunAsync(CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested)
        {
            if (DueIn is var left && left > TimeSpan.Zero)
                await time.PauseAsync(left < CheckInterval ? left : CheckInterval, stopping);
            else
                await store.Host.RunBlockingAsync(Commit);
        }
    }

    /// <summary>Returns false if the disk failed. Everything then stays in the ledger, and the next try comes sooner.</summary>
    public bool Commit()
    {
        // Commits run one at a time, so that older totals never replace newer ones.
        lock (gate)
        {
            var started = time.SinceBoot();
            var hour = store.Ledger.CurrentHour;
            var isTrusted = store.Ledger.Clock.IsTrusted;
            underWay = new CommitUnderWay(started);
            var isSaved = Save();
            underWay = null;
            var interval = store.Site.CommitInterval;
            next = new NextCommit(started + (isSaved || interval < MaxRetryPause ? interval : MaxRetryPause), hour, isTrusted);
            return isSaved;
        }
    }

    private bool Save()
    {
        var wasFailing = Failure is not null;
        LedgerSnapshot written;
        try
        {
            written = store.Commit();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            latest = latest with { Failure = store.DescribeWriteFailure(failure) };
            if (!wasFailing && Problem is { } problem)
                store.Host.Log.Warning(problem);
            return false;
        }

        if (wasFailing)
            store.Host.Log.Info("The disk works again, and everything counted meanwhile is stored.");
        latest = new LastOutcome(written.CurrentHour, written.State.Clock?.Now, null);

        // A head office has thousands of totals that change once an hour, so it does not repeat them after every commit.
        var totals = TotalsOf(written.State);
        if (!isHeadOffice || !totals.SequenceEqual(Totals.Value ?? []))
            Totals.Set(totals);
        return true;
    }

    private NodeTotal[] TotalsOf(LedgerState state)
    {
        var site = store.Site;
        var signed = site.Meters.Where(meter => meter.IsSigned).Select(meter => meter.Node).ToHashSet();
        return
        [
            .. from total in state.Totals
               let node = site.Hierarchy.IndexOf(total.Node)
               where node >= 0 && !site.Hierarchy.IsRemainder(node)
               select new NodeTotal(total.Node, total.ImportKwh, site.MetersOf(node).Any(signed.Contains) ? total.ExportKwh : null),
        ];
    }

    private sealed record LastOutcome(DateTimeOffset Until, DateTimeOffset? At, string? Failure);

    private sealed record CommitUnderWay(TimeSpan Since);

    private sealed record NextCommit(TimeSpan At, DateTimeOffset Hour, bool IsTrusted);
}

/// <summary>A node's lifetime energy. Only a node with a signed meter in it has an export total.</summary>
internal readonly record struct NodeTotal(string Node, double ImportKwh, double? ExportKwh);
