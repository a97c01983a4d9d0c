using HierEdge.Agent.Platform;
using HierEdge.Agent.Platform.Disk;
using HierEdge.Agent.Storage;

namespace HierEdge.Agent.History;

/// <summary>Keeps a verified snapshot that is at most a day old. Making it reads every page, which finds and repairs damage.</summary>
internal sealed class DailySnapshot(SiteStore siteStore)
{
    private static readonly TimeSpan SnapshotInterval = TimeSpan.FromDays(1);
    private static readonly TimeSpan CheckInterval = TimeSpan.FromSeconds(3);

    /// <summary>A snapshot that does not fit fills the disk before it fails, so it is not tried often.</summary>
    private static readonly TimeSpan RetryInterval = TimeSpan.FromHours(1);

    private readonly TimeProvider time = siteStore.Host.Time;
    private TimeSpan nextCheck;
    private TimeSpan? snapshotDue;
    private volatile string? problem;

    public string? Problem => problem;

    public async Task RunAsync(Committer committer, CancellationToken stopping)
    {
        while (await time.PauseAsync(CheckInterval, stopping))
        {
            if (IsDue(committer))
                await siteStore.Host.RunBlockingAsync(RenewIfDue);
        }
    }

    /// <summary>No snapshot is tried while commits fail. The store is checked again as soon as they work.</summary>
    public bool IsDue(Committer committer)
    {
        if (committer.Problem is null)
            return time.SinceBoot() >= nextCheck;
        nextCheck = TimeSpan.Zero;
        problem = null;
        return false;
    }

    /// <summary>Returns false if the disk failed. The snapshot is then tried again later.</summary>
    public bool RenewIfDue()
    {
        try
        {
            snapshotDue = siteStore.UseStore(store => snapshotDue is { } due ? Renew(store, due) : Inspect(store));
            nextCheck = snapshotDue.Value;
            problem = null;
            return true;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            nextCheck = time.SinceBoot() + RetryInterval;
            var isFirstFailure = problem is null;
            problem = $"Cannot write the daily snapshot: {failure.Message.TrimEnd('.')}. "
                + Remedy.ForWriting(failure, siteStore.Site.StorageDirectory);
            if (isFirstFailure)
                siteStore.Host.Log.Warning(problem);
            return false;
        }
    }

    // A gateway that restarts often must not wear out its card, so a recent snapshot is kept and the store is only read.
    private TimeSpan Inspect(Store store)
    {
        var now = time.SinceBoot();
        if ((time.GetUtcNow() - store.SnapshotTime)?.Duration() is not { } age || age >= SnapshotInterval)
            return Renew(store, now);
        if (store.Verify() is { } damage)
            store.Recover(damage);
        return now + SnapshotInterval - age;
    }

    private TimeSpan Renew(Store store, TimeSpan due)
    {
        var now = time.SinceBoot();
        if (now < due)
            return due;
        store.Snapshot();
        return now + SnapshotInterval;
    }
}
