using System.Text.Json.Serialization;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting.Clock;

namespace HierEdge.Agent.Counting;

/// <summary>All that a ledger needs in order to carry on after a restart. These names are part of the store's format.</summary>
/// <param name="Clock">When it was saved.</param>
/// <param name="LastBooking">The number of the latest booking.</param>
/// <param name="Accounts">The counters of every meter, removed ones too, so that a meter that returns continues from them.</param>
/// <param name="Totals">The totals of every node, removed ones too, for the same reason.</param>
/// <param name="Slices">Counts that are in the totals but in no booking yet. They are stored first, as old ones do not change.</param>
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
        var aheadCounters = other.Accounts.Where(counters => ahead.Contains(counters.Node))
            .Select(theirs => Array.Find(Accounts, ours => ours.Node == theirs.Node) is { } ours
                ? theirs with { ImportMark = ours.ImportMark ?? theirs.ImportMark, ExportMark = ours.ExportMark ?? theirs.ExportMark }
                : theirs);
        return this with { Totals = [.. totals], Accounts = [.. aheadCounters.UnionBy(Accounts, counters => counters.Node)] };
    }

    /// <summary>Moves a meter's counters to its new name, unless something has been counted under that name.</summary>
    public LedgerState Rename(Meter meter)
    {
        if (meter.RenamedFrom is not { } old || Accounts.Any(each => each.Node == meter.Node && each.LastCount is not null))
            return this;
        if (Accounts.FirstOrDefault(each => each.Node == old) is not { } counters)
            return this;

        // The old name keeps its total, which was published and must not fall if the name is used again.
        var both = Totals.Where(total => total.Node == old || total.Node == meter.Node).ToList();
        var total = new LifetimeTotal(meter.Node, both.Max(each => each.ImportKwh), both.Max(each => each.ExportKwh));
        return this with
        {
            Accounts = [.. Accounts.Where(each => each.Node != old && each.Node != meter.Node), counters with { Node = meter.Node }],
            Totals = [.. Totals.Where(each => each.Node != meter.Node), total],
            Slices = [.. Slices.Select(span => span.Series == old ? span with { Series = meter.Node } : span)],
        };
    }
}

/// <summary>The stored form of <see cref="MeterCounters"/>.</summary>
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

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsSimulated { get; init; }

    /// <summary>How much of the lifetime total was simulated. A total never falls, so it stays there when the meter becomes real.</summary>
    public double? SimulatedKwh { get; init; }
}

/// <summary>A <see cref="ReadingMark"/> with a calendar time, because a monotonic time means nothing after a reboot.</summary>
internal sealed record SavedMark(string Input, double Value, DateTimeOffset At);

/// <summary>All the energy that a node has counted. It never falls.</summary>
internal sealed record LifetimeTotal(string Node, double ImportKwh, double ExportKwh);
