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
        var ahead = other.Totals
            .Where(theirs => Array.Find(Totals, ours => ours.Node == theirs.Node) is not { } ours || ours.NoLowerThan(theirs) != ours)
            .Select(total => total.Node).ToHashSet();
        var aheadCounters = other.Accounts.Where(counters => ahead.Contains(counters.Node))
            .Select(theirs => Array.Find(Accounts, ours => ours.Node == theirs.Node) is { } ours
                ? theirs with { Readings = [.. ours.AllReadings().UnionBy(theirs.AllReadings(), memory => memory.Input)] }
                : theirs);
        return this with { Totals = [.. totals], Accounts = [.. aheadCounters.UnionBy(Accounts, counters => counters.Node)] };
    }

    /// <summary>Moves a meter's counters to its new name. What it has already counted under that name is added.</summary>
    public LedgerState Rename(Meter meter)
    {
        if (meter.RenamedFrom is not { } old || Array.Find(Accounts, each => each.Node == old) is not { } former)
            return this;

        // The old name keeps its total, which was published and must not fall if the name is used again.
        var (formerTotal, presentTotal) = (TotalOf(old), TotalOf(meter.Node));
        var total = presentTotal.NoLowerThan(formerTotal);
        var counters = former with { Node = meter.Node };
        var present = Array.Find(Accounts, each => each.Node == meter.Node && each.LastCount is not null);
        if (present is { Remote: not null })
        {
            // A branch sends its history again to the new name, so the two totals hold the same energy.
            counters = present;
        }
        else if (present is not null && !(former.LastCount > present.LastCount && meter.Terms.Any(term => term.Input.IsRunningTotal)))
        {
            // A register that was last read under the old name has caught up there, so its totals are not added either.
            total = total.NoLowerThan(new LifetimeTotal(
                meter.Node,
                formerTotal.ImportKwh + presentTotal.ImportKwh - (present.Inherited?.ImportKwh ?? 0),
                formerTotal.ExportKwh + presentTotal.ExportKwh - (present.Inherited?.ExportKwh ?? 0)));
            counters = present with
            {
                Pulses = former.Pulses + present.Pulses,
                Rejected = former.Rejected + present.Rejected,
                TooFast = former.TooFast + present.TooFast,
                SimulatedKwh = former.SimulatedKwh + present.SimulatedKwh ?? former.SimulatedKwh ?? present.SimulatedKwh,
                Inherited = former.Inherited,
                Dial = present.Dial is { } dial ? dial with { TotalKwh = dial.TotalKwh + total.OnDial(meter) - presentTotal.OnDial(meter) }
                    : former.Dial,
            };
        }
        return this with
        {
            Accounts = [.. Accounts.Where(each => each.Node != old && each.Node != meter.Node), counters],
            Totals = [.. Totals.Where(each => each.Node != meter.Node), total],
            Slices = [.. Slices.Select(span => span.Series == old ? span with { Series = meter.Node } : span)],
        };
    }

    /// <summary>Gives counters to each new meter whose node has a total already, so that a late rename adds only what it counts.</summary>
    public LedgerState NoteInheritedTotals(IEnumerable<Meter> meters)
    {
        var newMeters = meters.Select(meter => meter.Node).Except(Accounts.Select(each => each.Node)).ToHashSet();
        var inherited = Totals.Where(total => newMeters.Contains(total.Node))
            .Select(total => new SavedCounters(total.Node) { Inherited = total });
        return this with { Accounts = [.. Accounts, .. inherited] };
    }

    private LifetimeTotal TotalOf(string node) => Array.Find(Totals, total => total.Node == node) ?? new LifetimeTotal(node, 0, 0);
}

/// <summary>The stored form of <see cref="MeterCounters"/>.</summary>
internal sealed record SavedCounters(string Node)
{
    public long Pulses { get; init; }

    public long Rejected { get; init; }

    public long TooFast { get; init; }

    public DialReading? Dial { get; init; }

    public DateTimeOffset? LastCount { get; init; }

    /// <summary>Only the first release writes the two marks. <see cref="Readings"/> has taken their place.</summary>
    public SavedMark? ImportMark { get; init; }

    public SavedMark? ExportMark { get; init; }

    public ReadingMemory[]? Readings { get; init; }

    public MeterNote[]? Notes { get; init; }

    public RemoteMark? Remote { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsSimulated { get; init; }

    /// <summary>How much of the lifetime total was simulated. A total never falls, so it stays there when the meter becomes real.</summary>
    public double? SimulatedKwh { get; init; }

    /// <summary>The total that the node had before this meter counted for it, as a sum or under an earlier use of its name.</summary>
    public LifetimeTotal? Inherited { get; init; }

    public IEnumerable<ReadingMemory> AllReadings() =>
        Readings ?? new[] { ImportMark, ExportMark }.OfType<SavedMark>().Select(mark => mark.ToMemory());
}

/// <summary>All the energy that a node has counted. It never falls.</summary>
internal sealed record LifetimeTotal(string Node, double ImportKwh, double ExportKwh)
{
    /// <summary>The total that a meter's own dial counts.</summary>
    public double OnDial(Meter meter) => meter.OnlyExports ? ExportKwh : ImportKwh;

    public LifetimeTotal NoLowerThan(LifetimeTotal other) =>
        new(Node, Math.Max(ImportKwh, other.ImportKwh), Math.Max(ExportKwh, other.ExportKwh));
}
