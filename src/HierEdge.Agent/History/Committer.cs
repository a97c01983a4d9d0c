using HierEdge.Agent.Counting;
using HierEdge.Agent.Inputs.Remote;
using HierEdge.Agent.Outputs.Mqtt;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.History;

/// <summary>Writes the ledger to disk on time, and only then lets the publisher have its totals and hours.</summary>
internal sealed class Committer(SiteStore books, HostServices machine)
{
    /// <summary>The end of every <see cref="Problem"/>.</summary>
    public const string Advice = " Counting goes on in memory; free some space or repair the disk before restarting.";

    private static readonly TimeSpan CheckInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestRetry = TimeSpan.FromSeconds(15);

    private readonly Lock gate = new();
    private volatile Outcome latest = new(DateTimeOffset.MinValue, null, null);
    private volatile Plan? next;

    /// <summary>Every hour before this one is on disk.</summary>
    public DateTimeOffset CommittedUntil => latest.Until;

    public DateTimeOffset? LastCommit => latest.At;

    public string? Problem => latest.Problem;

    /// <summary>As last written; empty before the first commit.</summary>
    public IReadOnlyList<NodeTotal> Totals { get; private set; } = [];

    /// <summary>Zero or less once the interval is over, an hour has closed or the clock's trust has changed.</summary>
    public TimeSpan DueIn => next is { } plan && books.Ledger.CurrentHour == plan.Hour && books.Ledger.Clock.IsTrusted == plan.IsTrusted
        ? plan.At - machine.Time.SinceBoot()
        : TimeSpan.Zero;

    public async Task RunAsync(Publisher publisher, CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested)
        {
            if (DueIn is var left && left > TimeSpan.Zero)
                await machine.Time.PauseAsync(left < CheckInterval ? left : CheckInterval, stopping);
            else
                await Background.RunAsync(() => Commit(publisher));
        }
    }

    /// <summary>False if the disk failed, which leaves everything in the ledger for the next try, and brings that forward.</summary>
    public bool Commit(Publisher publisher)
    {
        // One at a time, so that the publisher is told of commits in their order.
        lock (gate)
        {
            var (started, hour, isTrusted) = (machine.Time.SinceBoot(), books.Ledger.CurrentHour, books.Ledger.Clock.IsTrusted);
            var (isSaved, interval) = (Save(publisher), books.Site.CommitInterval);
            next = new Plan(started + (isSaved || interval < LongestRetry ? interval : LongestRetry), hour, isTrusted);
            return isSaved;
        }
    }

    private bool Save(Publisher publisher)
    {
        LedgerSnapshot written;
        try
        {
            written = books.Commit(publisher.Cursor);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            var problem = $"Cannot write to {books.Site.StorageDirectory}: {failure.Message.TrimEnd('.')}.{Advice}";
            if (latest.Problem is null)
                machine.Log.Warning(problem);
            latest = latest with { Problem = problem };
            return false;
        }

        if (latest.Problem is not null)
            machine.Log.Info("The disk works again, and everything counted meanwhile is stored.");
        latest = new Outcome(written.CurrentHour, written.State.Clock?.Now, null);

        // A head office has thousands of totals, which move once an hour.
        var totals = TotalsOf(written.State);
        if (!books.Site.Meters.Any(meter => meter.Input is RemoteInput) || !totals.SequenceEqual(Totals))
            publisher.Totals(Totals = totals);
        publisher.HoursBooked(written.ChangedHours.Append(written.CurrentHour).Min());
        return true;
    }

    private List<NodeTotal> TotalsOf(LedgerState state)
    {
        var site = books.Site;
        var signed = site.Meters.Where(meter => meter.IsSigned).Select(meter => meter.Node).ToHashSet();
        return
        [
            .. from total in state.Totals
               let node = site.Hierarchy.IndexOf(total.Node)
               where node >= 0 && !site.Hierarchy.IsRemainder(node)
               select new NodeTotal(total.Node, total.ImportKwh, site.MetersOf(node).Any(signed.Contains) ? total.ExportKwh : null),
        ];
    }

    private sealed record Outcome(DateTimeOffset Until, DateTimeOffset? At, string? Problem);

    private sealed record Plan(TimeSpan At, DateTimeOffset Hour, bool IsTrusted);
}
