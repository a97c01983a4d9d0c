using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Storage;

namespace HierEdge.Agent.History;

/// <summary>Hands the stored hours of renamed meters to their new names, as soon as the disk allows.</summary>
internal sealed class Renames
{
    private readonly Store store;
    private readonly ILog log;
    private readonly Dictionary<string, string> pending = [];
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
    }

    /// <summary>For each new name, the old one under which the store still has its hours.</summary>
    public IReadOnlyDictionary<string, string> Pending => pending;

    /// <summary>Call it before any hour is written, because a name that has hours cannot take over others.</summary>
    public void Apply()
    {
        foreach (var (node, old) in pending.ToArray())
        {
            if (store.Rename(old, node))
                unlogged.Add($"{node} has taken over the history of {old}.");
            pending.Remove(node);
        }
    }

    /// <summary>Logs the renames. A rename is complete only when the counters are on disk under the new name too.</summary>
    public void Committed()
    {
        unlogged.ForEach(log.Info);
        unlogged.Clear();
    }
}
