using HierEdge.Agent.Tables.Meaning;
using HierEdge.Agent.Tables.Rows;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Resampling;

/// <summary>Merges the rows of one group that have the same time.</summary>
internal sealed class RepeatedRows(ValueSeries[] series, int values, bool isFinerThanHours, TableOptions options, TableReport report)
{
    private readonly double[] held = new double[values];
    private readonly double[] skipped = new double[values];
    private readonly bool[] isInConflict = new bool[values];
    private (int Line, int Group, long Ticks, long LengthTicks, bool IsSkipped) first;
    private bool hasOwn, hasSkipped, hasConflict, followsConflict, isEstimated;

    public Occurrences Copies { get; } = new();

    public Occurrences Settled { get; } = new();

    public Occurrences Conflicts { get; } = new();

    /// <summary>The time of the first row that was left out because another row has other values for that time.</summary>
    public long FirstConflictTicks { get; private set; }

    public bool IsHolding => hasOwn || hasSkipped;

    public long Ticks => first.Ticks;

    public void Add(in TableRow row)
    {
        isEstimated = !IsHolding || options.Duplicates == DuplicateRule.Last
            ? row.IsEstimated
            : isEstimated || (row.IsEstimated && options.Duplicates != DuplicateRule.First);
        if (!IsHolding)
            first = (row.Line, row.Group, row.Ticks, row.LengthTicks, row.IsSkipped);
        var into = row.IsSkipped ? skipped : held;
        if (row.IsSkipped ? hasSkipped : hasOwn)
            Merge(into, row);
        else
            row.Values.AsSpan().CopyTo(into);
        hasOwn |= !row.IsSkipped;
        hasSkipped |= row.IsSkipped;
    }

    public TableRow Take()
    {
        if (hasSkipped || hasConflict)
        {
            foreach (var each in series)
                held[each.ValueIndex] = isInConflict[each.ValueIndex] ? double.NaN : WithSkipped(each);
            Array.Clear(isInConflict);
        }
        followsConflict = hasConflict;
        hasOwn = false;
        hasSkipped = false;
        hasConflict = false;
        return new TableRow(first.Line, first.Group, first.Ticks, first.LengthTicks, first.IsSkipped, held) { IsEstimated = isEstimated };
    }

    // Combines a row with one whose local time the clocks skipped. A zero that only fills the skipped hour must not turn a missing hour
    // into a measured one.
    private double WithSkipped(ValueSeries each)
    {
        var own = hasOwn ? held[each.ValueIndex] : double.NaN;
        var extra = hasSkipped ? skipped[each.ValueIndex] : double.NaN;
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
            var kept = into[each.ValueIndex];
            var other = row.Values[each.ValueIndex];
            if (double.IsNaN(kept) || double.IsNaN(other))
            {
                into[each.ValueIndex] = double.IsNaN(kept) ? other : kept;
            }
            else if (kept != other || options.Duplicates == DuplicateRule.Sum)
            {
                differs = true;
                into[each.ValueIndex] = options.Duplicates switch
                {
                    DuplicateRule.First => kept,
                    DuplicateRule.Last => other,
                    DuplicateRule.Sum => kept + other,
                    _ => Conflict(each, kept, row),
                };
            }
        }
        FirstConflictTicks = differs && Conflicts.Count == 0 ? row.Ticks : FirstConflictTicks;
        (!differs ? Copies : options.Duplicates is null ? Conflicts : Settled).Add(row.Line);
    }

    /// <summary>
    /// Handles two values for one time. A single conflict within an hour makes that hour missing. Hourly rows or several rows that
    /// conflict are refused, so that the user chooses.
    /// </summary>
    private double Conflict(ValueSeries each, double kept, in TableRow row)
    {
        if (each.Kind != ValueKind.Temperature && (followsConflict || !isFinerThanHours))
        {
            throw report.Refuse(row.Line, each.Column.Index + 1,
                $"{each.Node} is {row.Values[each.ValueIndex]} here but {kept} for the same time on line {first.Line}. If the clocks "
                + "went back, name the zone with --timezone. Otherwise give --duplicates first, last or sum.")
                .With(
                    new("To use the first of such rows", "--duplicates", "first"),
                    new("To use the last", "--duplicates", "last"),
                    new("To add them up", "--duplicates", "sum"));
        }
        isInConflict[each.ValueIndex] = true;
        hasConflict = true;
        return kept;
    }
}
