using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Layouts;

/// <summary>Finds and reads the columns in which a supplier says that a value is estimated or absent.</summary>
internal static class QualityFlags
{
    private static readonly Keywords Titles = new("indicator ind laatu");

    private static readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> Estimates = SetOf(
        "e est estimate estimated substitute substituted interpolated ersatzwert geschätzt estimé estimée stimato stimata estimado "
        + "estimada geschat");

    private static readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> Absences = SetOf("missing fehlt");

    public static bool IsTitle(string title) => Keywords.Remark.AreIn(title) || Titles.AreIn(title);

    /// <summary>The one column of flags that speaks for a whole row. Flags between the values belong to only some of them.</summary>
    public static TableColumn? OfRows(TableColumn[] others, TableColumn[] values) =>
        others.Where(column => column.Kind == CellKind.Text && IsTitle(column.Title)).ToList() is [var only]
            && values.Where(value => value.Kind == CellKind.Number).DistinctBy(value => value.Index < only.Index).Count() < 2
            ? only
            : null;

    /// <summary>Gives each interval of the day its flag, if a column of text stands on the same side of every one.</summary>
    public static DaySlot[] Beside(DaySlot[] slots, TableColumn[] columns)
    {
        if (slots.Zip(slots.Skip(1)).Any(pair => pair.Second.Column.Index - pair.First.Column.Index != 2))
            return slots;
        var last = columns.ElementAtOrDefault(slots[^1].Column.Index + 1);
        var between = columns[slots[0].Column.Index + 1];
        var side = last is not null && Letters(last.Title) == Letters(between.Title) ? 1 : -1;
        return between.Kind == CellKind.Number ? slots
            : [.. slots.Select(slot => slot with { Flag = columns.ElementAtOrDefault(slot.Column.Index + side) })];
    }

    public static bool SaysEstimated(ReadOnlySpan<char> flag) => Estimates.Contains(flag);

    /// <summary>Suppliers write 0 for a value that they do not have, so a zero beside such a flag is missing.</summary>
    public static bool SaysMissing(ReadOnlySpan<char> flag, bool isBesideInterval) =>
        Absences.Contains(flag) || (isBesideInterval && flag is "M" or "N");

    private static string Letters(string title) => string.Concat(title.Where(char.IsLetter));

    private static HashSet<string>.AlternateLookup<ReadOnlySpan<char>> SetOf(string words) =>
        new HashSet<string>(words.Split(' '), StringComparer.OrdinalIgnoreCase).GetAlternateLookup<ReadOnlySpan<char>>();
}
