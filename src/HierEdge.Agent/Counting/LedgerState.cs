using System.Text.Json.Serialization;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting.Clock;

namespace HierEdge.Agent.Counting;

/// <summary>All that a ledger needs in order to carry on after a restart. These names are part of the store's format.</summary>
/// <param name="Clock">When it was saved.</param>
/// <param name="LastBooking">The number of the latest booking.</param>
/// <param name="Accounts">Every meter there has been, so that one that comes back goes on from where it was.</param>
/// <param name="Totals">Every node there has been, for the same reason.</param>
/// <param name="Slices">Counts that are in the totals but in no booking yet. Stored first, since old ones do not change.</param>
internal sealed record LedgerState(
    SavedClock? Clock, long LastBooking, SavedCounters[] Accounts, LifetimeTotal[] Totals,
    [property: JsonPropertyOrder(-1)] CountedSpan[] Slices)
{
    public static LedgerState Empty { get; } = new(null, 0, [], [], []);

    /// <summary>Takes over every counter that is higher in another state.</summary>
    public LedgerState NoLowerThan(LedgerState other)
    {
        var totals = Totals.Concat(other.Totals).GroupBy(total => total.Node)
            .Select(both => new LifetimeTotal(both.Key, both.Max(total => total.ImportKwh), both.Max(total => total.ExportKwh)));
        var ahead = other.Totals.Where(theirs => theirs.ImportKwh > (Array.Find(Totals, ours => ours.Node == theirs.Node)?.ImportKwh ?? -1))
            .Select(total => total.Node).ToHashSet();
        var accounts = other.Accounts.Where(account => ahead.Contains(account.Node))
            .Select(theirs => Array.Find(Accounts, ours => ours.Node == theirs.Node) is { } ours
                ? theirs with { ImportMark = ours.ImportMark ?? theirs.ImportMark, ExportMark = ours.ExportMark ?? theirs.ExportMark }
                : theirs);
        return this with { Totals = [.. totals], Accounts = [.. accounts.UnionBy(Accounts, account => account.Node)] };
    }

    /// <summary>Hands a meter's past to its new name, unless that name has a past of its own.</summary>
    public LedgerState Rename(Meter meter)
    {
        if (meter.RenamedFrom is not { } old || Accounts.Any(account => account.Node == meter.Node && account.LastCount is not null))
            return this;
        if (Accounts.FirstOrDefault(account => account.Node == old) is not { } account)
            return this;

        // The old name keeps its total, which was published and must not fall if the name is used again.
        var both = Totals.Where(total => total.Node == old || total.Node == meter.Node).ToList();
        var total = new LifetimeTotal(meter.Node, both.Max(each => each.ImportKwh), both.Max(each => each.ExportKwh));
        return this with
        {
            Accounts = [.. Accounts.Where(each => each.Node != old && each.Node != meter.Node), account with { Node = meter.Node }],
            Totals = [.. Totals.Where(each => each.Node != meter.Node), total],
            Slices = [.. Slices.Select(slice => slice.Series == old ? slice with { Series = meter.Node } : slice)],
        };
    }
}

internal sealed record SavedCounters(string Node)
{
    public long Pulses { get; init; }

    public long Rejected { get; init; }

    public long TooFast { get; init; }

    public DialReading? Dial { get; init; }

    public DateTimeOffset? LastCount { get; init; }

    public SavedMark? ImportMark { get; init; }

    public SavedMark? ExportMark { get; init; }

    public RemoteMark? Remote { get; init; }
}

/// <summary>A <see cref="ReadingMark"/> on the calendar, which unlike the monotonic clock outlives a boot.</summary>
internal sealed record SavedMark(string Input, double Value, DateTimeOffset At);

internal sealed record LifetimeTotal(string Node, double ImportKwh, double ExportKwh);
