using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Layouts;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Rows;

/// <summary>Follows the columns of text that name no meter but may say what a row measures, such as a type of Gas or Electricity.</summary>
internal sealed class RowDescriptions(ColumnRoles roles)
{
    private const int MaxColumns = 16;
    private const int MaxKnownCells = 1000;
    private const int MaxCellLength = 60;

    private readonly Dictionary<string, bool> isOtherMedium = [];

    public TableColumn[] Columns { get; } = [.. roles.Unused
        .Where(column => column.Kind == CellKind.Text && !Keywords.Remark.AreIn(column.Title)).Take(MaxColumns)];

    /// <summary>A column that shows one group to hold rows of electricity and rows of something else.</summary>
    public TableColumn? Mixed { get; private set; }

    public void Add(RowGroup group, CellReader cells)
    {
        if (group.Descriptions.Length < Columns.Length)
            group.Descriptions = Array.ConvertAll(Columns, column => cells[column.Index].ToString());
        for (var index = 0; index < Columns.Length && Mixed is null; index++)
        {
            var cell = cells[Columns[index].Index];
            if (!cell.SequenceEqual(group.Descriptions[index]) && IsOtherMedium(cell) != IsOtherMedium(group.Descriptions[index]))
                Mixed = Columns[index];
        }
    }

    private bool IsOtherMedium(ReadOnlySpan<char> cell)
    {
        if (isOtherMedium.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(cell, out var known))
            return known;
        return cell.Length <= MaxCellLength && isOtherMedium.Count < MaxKnownCells
            && (isOtherMedium[cell.ToString()] = Keywords.NameAnotherMedium(cell.ToString()));
    }
}
