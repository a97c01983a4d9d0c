using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Inputs.Remote;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Storage;

namespace HierEdge.Agent.History;

/// <summary>Hands the counters of renamed meters to their new names, and their stored hours as soon as the disk allows.</summary>
internal sealed class Renames
{
    /// <summary>Both names may have counted in the hour of the change. If they share more hours, they are two meters.</summary>
    private const int MaxSharedHours = 1;

    private readonly Store store;
    private readonly ILog log;
    private readonly Dictionary<string, string> pending = [];
    private readonly HashSet<string> remoteNodes = [];
    private readonly List<string> unlogged = [];

    public Renames(Site site, Store store, LedgerState saved, ILog log)
    {
        this.store = store;
        this.log = log;
        var stored = store.Series.ToHashSet();
        var known = stored.Concat(saved.Totals.Select(total => total.Node)).ToHashSet();
        foreach (var meter in site.Meters)
        {
            if (meter.RenamedFrom is not { } old)
                continue;
            if (RemoteMeters.BranchOf(meter) is not null)
            {
                remoteNodes.Add(meter.Node);
            }
            else if (stored.Contains(old) && stored.Contains(meter.Node) && WhyNotOneMeter(old, meter.Node) is { } reason)
            {
                log.Warning($"{meter.Node}: renamed_from is '{old}', but nothing is taken over, because {reason}");
                continue;
            }

            saved = saved.Rename(meter);
            if (stored.Contains(old))
            {
                pending[meter.Node] = old;
            }
            else if (known.Count > 0 && !known.Contains(old) && !stored.Contains(meter.Node))
            {
                log.Warning($"{meter.Node}: renamed_from is '{old}', but the store knows no such meter, so no history is taken over."
                    + Spelling.Suggestion(old, known.Where(name => name != meter.Node)));
            }
        }
        Counters = saved.NoteInheritedTotals(site.Meters);
    }

    /// <summary>The ledger's saved state, under the new names.</summary>
    public LedgerState Counters { get; }

    /// <summary>For each new name, the old one under which the store still has its hours.</summary>
    public IReadOnlyDictionary<string, string> Pending => pending;

    /// <summary>Call it before any hour is written.</summary>
    public void Apply()
    {
        foreach (var (node, old) in pending.ToArray())
        {
            if (store.Rename(old, node, addsParts: !remoteNodes.Contains(node)))
            {
                unlogged.Add(store.IsPreview
                    ? $"{node} is shown with the history of {old}. The store keeps the old name until the agent runs with this site file."
                    : $"{node} has taken over the history of {old}.");
            }
            pending.Remove(node);
        }
    }

    /// <summary>Logs the renames. A rename is complete only when the counters are on disk under the new name too.</summary>
    public void Committed()
    {
        unlogged.ForEach(log.Info);
        unlogged.Clear();
    }

    private string? WhyNotOneMeter(string old, string node)
    {
        try
        {
            IEnumerable<StoredHour> HoursOf(string series) => store.Read(series, DateTimeOffset.MinValue, DateTimeOffset.MaxValue);
            var shared = HoursOf(old).Join(HoursOf(node), hour => hour.Start, hour => hour.Start, HourRules.Overlap).Count(both => both);
            return shared > MaxSharedHours
                ? $"both have counted the same {shared} hours. Remove the key, or join only the hours with 'hieredge series rename'."
                : null;
        }
        catch (IOException failure)
        {
            return $"the store cannot be read: {failure.Message.TrimEnd('.')}. Keep the key, and start the agent again later.";
        }
    }
}
