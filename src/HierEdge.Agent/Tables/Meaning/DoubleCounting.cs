using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Meaning;

/// <summary>Compares the meters' energies, so that none is counted twice, and refuses a table whose meters are still in doubt.</summary>
internal static class DoubleCounting
{
    /// <summary>Returns the meters that are left, with the main meter as the root, and the warnings that say what was changed.</summary>
    public static (List<ValueSeries> Meters, List<string> Warnings) Prevent(
        List<MeterAmounts> amounts, bool isCanonical, TableOptions options, ColumnPicks picks, TableReport report)
    {
        List<string> warnings = [];
        if (!isCanonical && options is { Columns.Count: 0, ListsEveryNode: false })
        {
            amounts = RepeatedMeters.Remove(amounts, warnings.Add);
            if (options.LeavesOutExport)
                amounts = WithoutExport(amounts, warnings.Add);
        }
        var main = MainMeter.Find(amounts, options);

        // Columns that add up to another must be energy too, and an import has the site file's word for its meters.
        var meters = amounts.ConvertAll(meter =>
            main is { IsSum: true } || options.SiteNodes.Contains(meter.Node) ? meter.Series with { Doubt = null } : meter.Series);
        if (meters.Exists(series => series.Doubt is not null))
        {
            warnings.ForEach(report.Warn);
            throw MeterEvidence.RefuseDoubts(meters, picks, report);
        }
        return (main?.Apply(meters, mayRename: !isCanonical, picks, warnings.Add) ?? meters, warnings);
    }

    private static List<MeterAmounts> WithoutExport(List<MeterAmounts> meters, Action<string> warn)
    {
        var isExport = meters.ToLookup(meter => IsExport(meter.Series));
        if (!isExport.Contains(true) || isExport[false].All(meter => meter.Series.Doubt is not null))
            return meters;
        warn("these columns are left out, because exported or generated energy must not be added to use: "
            + $"{MeterEvidence.Labels(isExport[true].Select(meter => meter.Series))}. To read one, name it with --column.");
        return [.. isExport[false]];
    }

    /// <summary>"Return fan" and "Export warehouse" are loads. Export has no such name, or it stops at times.</summary>
    private static bool IsExport(ValueSeries series) => series.ColumnKind.SaysExport
        && RepeatedMeters.OwnName(series) is var name && !Keywords.Load.AreIn(name)
        && (series.Shape.ReachesZero
            || name.All(word => Keywords.Export.Has(word) || Keywords.Whole.Has(word) || Keywords.Premises.Has(word)
                || word.Length <= 2 || word == "solar"));
}
