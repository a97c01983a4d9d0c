using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Agent.Tables.Meaning;

/// <summary>Finds the meter that measures all the others, because it must be the root and not be added to them.</summary>
/// <param name="Meter">The main meter.</param>
/// <param name="IsSum">Whether it is the sum of the others, apart from rounding.</param>
/// <param name="IsSure">Whether that sum or its whole name shows what it is. A name such as "Main hall" only suggests it.</param>
internal sealed record MainMeter(MeterAmounts Meter, bool IsSum, bool IsSure)
{
    public static MainMeter? Find(List<MeterAmounts> meters, TableOptions options)
    {
        var tops = Tops(meters).FindAll(meter => !meter.Series.ColumnKind.SaysExport);
        if (tops.Count < 2 || options.ListsEveryNode)
            return null;
        var largest = tops.Find(meter => meter.Node == NodePath.Root) ?? tops.MaxBy(meter => meter.Total)!;
        var parts = tops.FindAll(meter => meter != largest);
        var isSum = largest.Varies && parts.Count(part => part.Total != 0) > 1 && largest.IsSumOf(parts);
        if (largest.Node == NodePath.Root)
            return new MainMeter(largest, isSum, IsSure: true);
        if (largest.Series.Node.Length > 0 || options.SiteNodes.Contains(largest.Node)
            || meters.Exists(meter => meter.Node == NodePath.Root || largest.IsAbove(meter)))
        {
            return null;
        }
        var words = Keywords.Split(largest.Node);
        var saysMain = Keywords.Main.AreIn(words) && !parts.Exists(part => Keywords.Main.AreIn(part.Node));
        if (!isSum && !(saysMain && largest.Covers(parts)))
            return null;
        Keywords[] fitting = [Keywords.Main, Keywords.Premises, Keywords.Whole, .. Keywords.Measuring];
        var isOnlyMain = !MayNameAPart(words)
            && words.All(word => !char.IsDigit(word[^1]) && Array.Exists(fitting, each => each.Has(word)));

        // Below a root, the name "other" is taken by the remainder.
        return new MainMeter(largest, isSum, (isSum || isOnlyMain) && !meters.Exists(meter => meter.Node == NodePath.Other));
    }

    /// <summary>
    /// Makes a root that is only a rounded sum exact. The remainder <c>other</c> would otherwise be a forecast of the rounding.
    /// </summary>
    public static double[]? ExactTotal(List<MeterAmounts> meters, TableReport report)
    {
        var parts = Tops(meters).FindAll(meter => meter.Node != NodePath.Root);
        if (meters.Find(meter => meter.Node == NodePath.Root) is not { } total || parts.Count < 2 || !total.IsSumOf(parts))
            return null;
        var rounding = total.RoundingKwh + parts.Sum(part => part.RoundingKwh) + 1e-9;
        var written = total.Kwh().ToArray();
        double[] exact =
            [.. MeterAmounts.Sum(parts).Zip(written, (sum, own) => Math.Abs(sum - own) <= rounding ? Math.Round(sum, 9) : own)];
        if (exact.SequenceEqual(written))
            return null;
        report.Note($"{total.Series.Label} is the rounded sum of the other meters, so their exact sum is used.");
        return exact;
    }

    /// <summary>Returns the series with this one as the root, or as they were if that is in doubt. It warns in both cases.</summary>
    public List<ValueSeries> Apply(List<ValueSeries> meters, bool mayRename, ColumnPicks picks, Action<string> warn)
    {
        if (Meter.Node == NodePath.Root)
            return meters;
        var asRoot = meters.ConvertAll(series => series.IsSameAs(Meter.Series) ? series with { Node = NodePath.Root } : series);
        var asPart = meters.ConvertAll(series => series.IsSameAs(Meter.Series) ? series with { Node = Meter.Node } : series);
        var finding = $"{Meter.Series.Label} is "
            + (IsSum ? "the sum of the other meters" : "named like a main meter, and is as large as all the others");
        string Hint(string meaning, List<ValueSeries> series) =>
            picks.Reading(meaning, series).FirstOrDefault() is { } choice ? $"{meaning}, give: {choice}" : $"{meaning}, give --column.";
        if (IsSure && mayRename)
        {
            warn($"{finding}, so it is read as node {NodePath.Root}. {Hint("To add it to them instead", asPart)}");
            return asRoot;
        }
        warn($"{finding}, but a forecast adds it to them. "
            + Hint($"If it measures them, title it '{NodePath.Root}'. To do that without changing the file", asRoot));
        return meters;
    }

    /// <summary>"Main building" may stand beside an annex, and "General power" beside the lighting.</summary>
    private static bool MayNameAPart(string[] words) =>
        words is ["general", _, ..] || (words is ["main", ..] or [.., "principal" or "principale"] && Keywords.Premises.AreIn(words));

    /// <summary>The meters that have no meter above them other than the root.</summary>
    private static List<MeterAmounts> Tops(List<MeterAmounts> meters)
    {
        var nodes = meters.Select(meter => meter.Node).ToHashSet();
        return [.. meters.DistinctBy(meter => meter.Node).Where(meter =>
            !meter.Node.Index().Any(letter => letter.Item == '/' && nodes.Contains(meter.Node[..letter.Index])))];
    }
}
