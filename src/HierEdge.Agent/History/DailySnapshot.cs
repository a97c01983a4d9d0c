using HierEdge.Agent.Platform;
using HierEdge.Agent.Storage;

namespace HierEdge.Agent.History;

/// <summary>Keeps a verified snapshot that is at most a day old. Making it reads every page, which finds and repairs damage.</summary>
internal sealed class DailySnapshot(SiteStore books, HostServices machine)
{
    private static readonly TimeSpan SnapshotInterval = TimeSpan.FromDays(1);
    private static readonly TimeSpan CheckInterval = TimeSpan.FromSeconds(3);

    /// <summary>A snapshot that does not fit fills the disk before it fails, so it is not tried often.</summary>
    private static readonly TimeSpan RetryInterval = TimeSpan.FromHours(1);

    private TimeSpan next;
    private TimeSpan? snapshotDue;
    private volatile string? problem;

    public string? Problem => problem;

    public async Task RunAsync(Committer committer, CancellationToken stopping)
    {
        while (await machine.Time.PauseAsync(CheckInterval, stopping))
        {
            if (IsDue(committer))
                await Background.RunAsync(Tend);
        }
    }

    /// <summary>While commits fail it stands back, and starts afresh once they work.</summary>
    public bool IsDue(Committer committer)
    {
        if (committer.Problem is null)
            return machine.Time.SinceBoot() >= next;
        (next, problem) = (TimeSpan.Zero, null);
        return false;
    }

    /// <summary>Does what is due. False if the disk failed, in which case it is tried again later.</summary>
    public bool Tend()
    {
        try
        {
            snapshotDue = books.UseStore(store => snapshotDue is { } due ? Renew(store, due) : Inspect(store));
            (next, problem) = (snapshotDue.Value, null);
            return true;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            next = machine.Time.SinceBoot() + RetryInterval;
            var isNews = problem is null;
            problem = $"Cannot write the daily snapshot: {failure.Message.TrimEnd('.')}. Free some space or repair the disk.";
            if (isNews)
                machine.Log.Warning(problem);
            return false;
        }
    }

    // A gateway that restarts often must not wear out its card, so a recent snapshot stands and the store is only read.
    private TimeSpan Inspect(Store store)
    {
        var now = machine.Time.SinceBoot();
        if ((machine.Time.GetUtcNow() - store.SnapshotTime)?.Duration() is not { } age || age >= SnapshotInterval)
            return Renew(store, now);
        if (store.Verify() is { } damage)
            store.Recover(damage);
        return now + SnapshotInterval - age;
    }

    private TimeSpan Renew(Store store, TimeSpan due)
    {
        var now = machine.Time.SinceBoot();
        if (now < due)
            return due;
        store.Snapshot();
        return now + SnapshotInterval;
    }
}
