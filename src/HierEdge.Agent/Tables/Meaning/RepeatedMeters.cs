using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Meaning;

/// <summary>Finds series that state another's energy again: in another unit, as a register, as a cost, or less the export.</summary>
internal static class RepeatedMeters
{
    /// <summary>Every pair and every three series are compared, so the work is limited to tables of this size.</summary>
    private const int MaxSeries = 32;

    /// <summary>Returns the series that are left. Those that may repeat others have <see cref="ValueSeries.Doubt"/> set.</summary>
    public static List<MeterAmounts> Remove(List<MeterAmounts> meters, Action<string> warn)
    {
        if (meters.Count > MaxSeries)
            return meters;
        List<MeterAmounts> kept = [];
        foreach (var meter in meters.OrderBy(Rank))
        {
            // A parent is not added to its children, so it may equal one of them.
            var beside = kept.FindAll(other => !meter.IsAbove(other) && !other.IsAbove(meter));
            var how = beside.Select(other => Repetition(meter, other)).OfType<string>().FirstOrDefault() ?? AsNet(meter, meters);
            if (how is not null)
                warn($"{meter.Series.Label} is left out, because it {how}. To read it, name it with --column.");
            else
                kept.Add(WithDoubt(meter, beside, warn));
        }
        kept.Sort((one, other) => IndexIn(meters, one) - IndexIn(meters, other));
        return kept.ConvertAll(meter => PartialSum(meter, kept) is { } parts
            ? Doubted(meter, $"it is the sum of {MeterEvidence.Labels(parts.Select(part => part.Series))}")
            : meter);
    }

    private static int IndexIn(List<MeterAmounts> meters, MeterAmounts meter) => meters.FindIndex(each => each.Node == meter.Node);

    /// <summary>Of two series that say the same, the first in this order is kept. Energy is more exact than power.</summary>
    private static (bool, bool, int, int) Rank(MeterAmounts meter) => (
        meter.Series.Doubt is not null,
        Keywords.Net.AreIn(meter.Series.Name),
        meter.Series.Kind switch { ValueKind.Energy => 0, ValueKind.Register => 1, _ => 2 },
        -(int)meter.Series.Evidence);

    private static string? Repetition(MeterAmounts meter, MeterAmounts other)
    {
        var (series, first) = (meter.Series, other.Series);
        if (!meter.Varies || series.ColumnKind.SaysExport != first.ColumnKind.SaysExport)
            return null;
        var hasSameName = OwnName(series).SequenceEqual(OwnName(first));
        var hasSameKind = series.Kind == first.Kind;
        if (hasSameName && !hasSameKind && meter.RatioTo([other]) is > 0.9 and < 1.1)
            return $"gives the energy of {first.Label} again, as {series.ValuesInWords}";

        // A register may be read at either end of its row's interval.
        int[] lags = hasSameKind ? [0] : [0, 1, -1];
        if ((hasSameName || !hasSameKind || series.Doubt is not null || OwnName(first).Length == 0)
            && lags.Any(lag => meter.IsSumOf([other], lag: lag)))
        {
            return $"repeats {first.Label}";
        }

        // A register behind a current transformer counts a fixed part of the use.
        if (series.Kind == ValueKind.Register && !hasSameKind && first.Evidence >= Evidence.Title
            && (hasSameName || OwnName(series).Length == 0)
            && lags.Any(lag => meter.RatioTo([other], lag) is > 0 and < 1 and var part && meter.IsSumOf([other], part, lag)))
        {
            return $"is the register of {first.Label}, before a multiplier";
        }
        var isUnstated = series.Evidence == Evidence.None || (series.Evidence == Evidence.Title && OwnName(series).Length == 0);
        return isUnstated && first.Evidence > series.Evidence && first.Evidence >= Evidence.Title
            && meter.RatioTo([other]) is > 0 and < double.MaxValue and var factor && meter.IsSumOf([other], factor)
                ? $"is always {factor:G3} times {first.Label}, as a cost is"
                : null;
    }

    private static string? AsNet(MeterAmounts meter, List<MeterAmounts> meters) =>
        !meter.Varies || !(Keywords.Net.AreIn(meter.Series.Name) || meter.RunsBackwards) ? null : (
            from used in meters
            from sent in meters
            where used != meter && sent != meter && used != sent && sent.Varies && !used.RunsBackwards && !sent.RunsBackwards
            where used.IsSumOf([meter, sent])
            select $"is {used.Series.Label} less {sent.Series.Label}").FirstOrDefault();

    /// <summary>Twin machines may use the same energy, but only their names can show that they are two.</summary>
    private static MeterAmounts WithDoubt(MeterAmounts meter, List<MeterAmounts> earlier, Action<string> warn)
    {
        var series = meter.Series;
        var name = OwnName(series);
        if (Keywords.Net.AreIn(series.Name) && earlier.Find(other =>
            !other.Series.ColumnKind.SaysExport && other.Total != 0 && OwnName(other.Series).SequenceEqual(name)) is { } gross)
        {
            return Doubted(meter, $"it may be {gross.Series.Label} less the export");
        }
        if (!meter.Varies || earlier.Find(other => meter.IsSumOf([other])) is not { Series: var twin })
            return meter;
        if (series.Evidence == Evidence.Unit && !name.Intersect(OwnName(twin)).Any() && !Keywords.NameAConsumer(name))
            return Doubted(meter, $"it has the same values as {twin.Label}");
        warn($"{series.Label} has the same values as {twin.Label}, and both are counted. If they are one meter, give --column.");
        return meter;
    }

    /// <summary>The series next to this one whose sum it is. The sum of all the others is left to <see cref="MainMeter"/>.</summary>
    private static List<MeterAmounts>? PartialSum(MeterAmounts meter, List<MeterAmounts> meters)
    {
        var at = meters.IndexOf(meter);
        var others = meters.Count(other => other != meter && other.Total != 0);
        var runs = Enumerable.Range(2, Math.Max(meters.Count - 2, 0)).SelectMany(length =>
            new[] { meters[Math.Max(at - length, 0)..at], meters[(at + 1)..Math.Min(at + 1 + length, meters.Count)] });
        return !meter.Varies ? null : runs.FirstOrDefault(parts =>
            parts.Count(part => part.Varies) > 1 && parts.Count(part => part.Total != 0) < others
            && !parts.Exists(meter.IsAbove) && meter.IsSumOf(parts));
    }

    private static MeterAmounts Doubted(MeterAmounts meter, string doubt) => meter with { Series = meter.Series with { Doubt = doubt } };

    /// <summary>The words of a name that tell which meter it is, and not how that is measured.</summary>
    public static string[] OwnName(ValueSeries series) => [.. Keywords.Split(NodeNames.WithoutUnit(series.Name))
        .Where(word => char.IsAsciiDigit(word[^1]) || !Array.Exists(Keywords.Measuring, words => words.Has(word)))];
}
