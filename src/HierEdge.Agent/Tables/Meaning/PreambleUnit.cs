using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Layouts;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Meaning;

/// <summary>The unit that the lines above a table give for all of it.</summary>
internal static class PreambleUnit
{
    private const int MaxRows = 50;
    private const int MaxCells = 20;

    /// <summary>Null unless they name exactly one.</summary>
    public static Unit? Find(ColumnRoles shape)
    {
        SampleRow[] rows = [.. shape.Layout.Preamble.Take(MaxRows)];
        var labelled =
            from index in Enumerable.Range(0, rows.Length)
            from column in Enumerable.Range(0, MaxCells)
            where Keywords.Unit.AreIn(rows[index][column - 1]) || (index > 0 && Keywords.Unit.AreIn(rows[index - 1][column]))
            select Unit.Named(rows[index][column]);

        // "Values in kW" counts. A line with a number, such as "Contract: 15 kW", is about something else.
        var mentioned = rows.Where(row => !row.Cells.Any(cell => NumberText.IsNumber(cell)))
            .SelectMany(row => row.Cells.Take(MaxCells))
            .Append(shape.Time.Slots is null ? "" : shape.Time.Start.Heading)
            .Select(cell => Unit.Find(cell) is var (unit, place) && cell[..place.Start].TrimEnd() is not [.., >= '0' and <= '9']
                ? unit
                : null);
        return Only(labelled) ?? Only(mentioned);
    }

    private static Unit? Only(IEnumerable<Unit?> units) =>
        units.Where(unit => unit is { IsElectrical: true }).Distinct().ToList() is [var only] ? only : null;
}
