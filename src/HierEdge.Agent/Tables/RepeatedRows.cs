namespace HierEdge.Agent.Tables;

/// <summary>Makes one row of a group's rows that have the same time.</summary>
internal sealed class RepeatedRows(Series[] series, int values, bool isFinerThanHours, TableOptions options, TableReport report)
{
    private readonly double[] held = new double[values];
    private readonly double[] skipped = new double[values];
    private readonly bool[] isDisputed = new bool[values];
    private (int Line, int Group, long Ticks, long LengthTicks, bool IsSkipped) first;
    private bool hasOwn, hasSkipped, hasDispute, followsDispute;

    public Tally Copies { get; } = new();

    public Tally Settled { get; } = new();

    public Tally Disputes { get; } = new();

    /// <summary>The time of the first row that was left out for a dispute.</summary>
    public long DisputedTicks { get; private set; }

    public bool IsHolding => hasOwn || hasSkipped;

    public long Ticks => first.Ticks;

    public void Add(in TableRow row)
    {
        if (!IsHolding)
            first = (row.Line, row.Group, row.Ticks, row.LengthTicks, row.IsSkipped);
        var (into, has) = row.IsSkipped ? (skipped, hasSkipped) : (held, hasOwn);
        if (has)
            Merge(into, row);
        else
            row.Values.AsSpan().CopyTo(into);
        (hasOwn, hasSkipped) = (hasOwn || !row.IsSkipped, hasSkipped || row.IsSkipped);
    }

    public TableRow Take()
    {
        if (hasSkipped || hasDispute)
        {
            foreach (var each in series)
                held[each.Value] = isDisputed[each.Value] ? double.NaN : WithSkipped(each);
            Array.Clear(isDisputed);
        }
        (followsDispute, hasOwn, hasSkipped, hasDispute) = (hasDispute, false, false, false);
        return new TableRow(first.Line, first.Group, first.Ticks, first.LengthTicks, first.IsSkipped, held);
    }

    // A zero that only pads a skipped hour must not turn a missing hour into a measured one.
    private double WithSkipped(Series each)
    {
        var (own, extra) = (hasOwn ? held[each.Value] : double.NaN, hasSkipped ? skipped[each.Value] : double.NaN);
        return double.IsNaN(extra) || (extra == 0 && (hasOwn || options.Stamps != StampSide.End)) ? own
            : double.IsNaN(own) || (own == 0 && options.Stamps == StampSide.End) ? extra
            : each.Kind == ValueKind.Energy ? own + extra
            : own;
    }

    private void Merge(double[] into, in TableRow row)
    {
        var differs = false;
        foreach (var each in series)
        {
            var (kept, other) = (into[each.Value], row.Values[each.Value]);
            if (double.IsNaN(kept) || double.IsNaN(other))
            {
                into[each.Value] = double.IsNaN(kept) ? other : kept;
            }
            else if (kept != other || options.Duplicates == DuplicateRule.Sum)
            {
                differs = true;
                into[each.Value] = options.Duplicates switch
                {
                    DuplicateRule.First => kept,
                    DuplicateRule.Last => other,
                    DuplicateRule.Sum => kept + other,
                    _ => Dispute(each, kept, row),
                };
            }
        }
        DisputedTicks = differs && Disputes.Count == 0 ? row.Ticks : DisputedTicks;
        (!differs ? Copies : options.Duplicates is null ? Disputes : Settled).Add(row.Line);
    }

    /// <summary>One slip of a logger costs an hour. A whole hour or a block of rows told twice is for the user to settle.</summary>
    private double Dispute(Series each, double kept, in TableRow row)
    {
        if (each.Kind != ValueKind.Temperature && (followsDispute || !isFinerThanHours))
        {
            throw report.Refuse(row.Line, each.Column.Index + 1,
                $"{each.Node} is {row.Values[each.Value]} here but {kept} for the same time on line {first.Line}. If the clocks "
                + "went back, name the zone with --timezone. Otherwise give --duplicates first, last or sum.");
        }
        isDisputed[each.Value] = hasDispute = true;
        return kept;
    }
}
