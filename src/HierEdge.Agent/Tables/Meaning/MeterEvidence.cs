using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Rows;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Meaning;

/// <summary>
/// Decides which of the series that may be electricity are meters. A series needs evidence: its unit, its title, or that no other
/// series has any. Its numbers are then checked against that evidence. Tables of hours, days and months all come through here.
/// </summary>
internal static class MeterEvidence
{
    private enum Verdict { Meter, UnusualMeter, Unproven, NoMeter }

    /// <summary>Returns the meters, and the series that may be meters with <see cref="ValueSeries.Doubt"/> set.</summary>
    public static List<ValueSeries> Weigh(List<ValueSeries> candidates, TableReport report)
    {
        var someHaveUnits = candidates.Exists(series => series.Evidence == Evidence.Unit && !series.ColumnKind.SaysExport);
        var titledGroups = candidates.Where(series => series.Evidence >= Evidence.Title && !series.ColumnKind.SaysExport)
            .Select(series => series.Group).ToHashSet();
        var loads = candidates.Count(series => series.Shape.Likeness == Likeness.Use && !series.Shape.IsSmallAndWhole);
        var registers = candidates.Count(series => series.Trend.IsRegister);
        var someAreMeasured = !candidates.TrueForAll(IsComparison);
        var verdicts = candidates.ConvertAll(series => (Series: series, Verdict:
            someAreMeasured && IsComparison(series) ? Verdict.Unproven
            : series.Evidence == Evidence.Unit || candidates.Count == 1 ? Verdict.Meter
            : series.Shape.Likeness == Likeness.Time ? Verdict.NoMeter
            : someHaveUnits || titledGroups.Contains(series.Group) ? BesideStatedMeters(series, someHaveUnits)
            : loads == 0 || registers == candidates.Count ? Verdict.Meter
            : InPlainTable(series)));

        foreach (var alike in verdicts.Where(each => each.Verdict is Verdict.NoMeter or Verdict.UnusualMeter)
            .GroupBy(each => (each.Verdict, Holds: InWords(each.Series)), each => each.Series))
        {
            if (alike.Key.Verdict == Verdict.NoMeter)
                WarnLeftOut(alike, $"they have no unit and hold {alike.Key.Holds}", report);
            else
                report.Warn($"these columns hold {alike.Key.Holds}, but are read as meters: {Labels(alike)}. If wrong, give --column.");
        }
        return [.. verdicts.Where(each => each.Verdict != Verdict.NoMeter).Select(each => each.Verdict != Verdict.Unproven
            ? each.Series
            : IsComparison(each.Series) ? each.Series with { Doubt = "its title names a plan, a limit or an earlier period" }
            : each.Series with { Doubt = $"it has no unit and holds {InWords(each.Series)}" })];
    }

    public static void WarnLeftOut(IEnumerable<ValueSeries> series, string reason, TableReport report) =>
        report.Warn($"these columns are left out, because {reason}: {Labels(series)}. To read one, name it with --column.");

    /// <summary>Refuses a table that can be read with its doubtful series or without them.</summary>
    public static InputException RefuseDoubts(List<ValueSeries> meters, ColumnPicks picks, TableReport report)
    {
        var doubtful = meters.FindAll(series => series.Doubt is not null);
        var sure = meters.FindAll(series => series.Doubt is null);
        return report.Refuse($"{TableReport.List(doubtful.Select(series => $"{series.Label} ({series.Doubt})"))} may or may not be "
                + $"{(doubtful.Count == 1 ? "a meter of its own" : "meters of their own")}. Name the meters with --column.")
            .With([.. picks.Reading($"To read only {Labels(sure)}", sure), .. picks.Reading($"To read {Labels(doubtful)} too", meters)]);
    }

    public static string Labels(IEnumerable<ValueSeries> series) => TableReport.List(series.Select(each => each.Label));

    /// <summary>A file that says which columns are energy would have said so of this one too.</summary>
    private static Verdict BesideStatedMeters(ValueSeries series, bool someHaveUnits) => (series.Evidence, series.Shape.Likeness) switch
    {
        (Evidence.None, Likeness.Use) => Verdict.Unproven,
        (Evidence.None, _) => Verdict.NoMeter,
        (_, Likeness.Flag or Likeness.Counter or Likeness.Temperature) when someHaveUnits => Verdict.Unproven,
        (Evidence.Name, _) when someHaveUnits && !ColumnKind.IsPath(series.Name)
            && !Keywords.OnlyNameAConsumer(Keywords.SplitTitle(series.Name)) => Verdict.Unproven,
        _ => Verdict.Meter,
    };

    private static bool IsComparison(ValueSeries series) =>
        !ColumnKind.IsPath(series.Column.Title) && Keywords.NameAComparison(Keywords.Split(series.Column.Title));

    /// <summary>In a table of names with no units, every column is a meter unless its numbers are unlike those of the others.</summary>
    private static Verdict InPlainTable(ValueSeries series) => series.Shape.Likeness switch
    {
        Likeness.PowerFactor or Likeness.Supply when series.Evidence == Evidence.Name => Verdict.UnusualMeter,
        _ when series.Evidence == Evidence.Name || series.Name is [.., >= '0' and <= '9'] || series.Shape.IsZero => Verdict.Meter,
        Likeness.Use => Verdict.Meter,
        Likeness.Constant or Likeness.Code => Verdict.UnusualMeter,
        _ => Verdict.Unproven,
    };

    private static string InWords(ValueSeries series) => series.Shape.Likeness switch
    {
        Likeness.Time => "the time of each row",
        Likeness.Counter => "numbers that count rows or hours",
        Likeness.Constant => "the same number in every row",
        Likeness.Flag => "only two values, like a flag",
        Likeness.Code => "only a few whole numbers",
        Likeness.PowerFactor => "numbers like a power factor",
        Likeness.Supply => "numbers like a voltage or a frequency",
        Likeness.Temperature => "numbers like a temperature",
        _ => "numbers of an unknown kind",
    };
}
