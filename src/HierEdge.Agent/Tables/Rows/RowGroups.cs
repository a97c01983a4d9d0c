using System.Buffers;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Layouts;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Rows;

/// <summary>The rows of a long table that share a name and a unit. A wide table is one group.</summary>
internal sealed class RowGroup(int index, string[] names, string unit, int values, LocalTimes times)
{
    public int Index => index;

    public string[] Names => names;

    public string Unit => unit;

    public LocalTimes Times => times;

    /// <summary>The first cell of each value column that is no number. It matters only if that column is read.</summary>
    public (int Line, int Column, string Cell)?[] BadCells { get; } = new (int, int, string)?[values];
}

/// <summary>Finds each row's group.</summary>
internal sealed class RowGroups(ColumnRoles shape, Func<LocalTimes> newTimes, TableReport report)
{
    private const char KeySeparator = '\uFFFF';
    private const int MaxNameLength = 1000;

    private readonly TableColumn[] keys = [.. shape.Names, .. shape.Unit is null ? [] : new[] { shape.Unit }];
    private readonly Dictionary<string, RowGroup> byKey = [];
    private readonly ArrayBufferWriter<char> key = new();

    public List<RowGroup> All { get; } = [];

    public RowGroup Of(CellReader cells) => keys.Length == 0 && All.Count > 0 ? All[0] : Find(cells);

    private RowGroup Find(CellReader cells)
    {
        key.ResetWrittenCount();
        foreach (var column in keys)
        {
            key.Write(cells[column.Index]);
            key.Write([KeySeparator]);
        }
        return byKey.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(key.WrittenSpan, out var group) ? group : Add(cells);
    }

    private RowGroup Add(CellReader cells)
    {
        if (key.WrittenCount > MaxNameLength)
            throw report.Refuse(cells.Line, $"a name of more than {MaxNameLength} letters. Check that every quote is closed.");
        string[] parts = [.. keys.Select(column => NameText.Normalize(CsvText.Restore(cells[column.Index].ToString())))];
        var tidyKey = string.Concat(parts.Select(part => part + KeySeparator));
        if (!byKey.TryGetValue(tidyKey, out var group))
        {
            var unit = shape.Unit is null ? "" : parts[^1];
            All.Add(group = byKey[tidyKey] = new RowGroup(All.Count, parts[..shape.Names.Length], unit, shape.Values.Length, newTimes()));
        }
        byKey[key.WrittenSpan.ToString()] = group;
        if (All.Count > ColumnRoles.MaxNodes || Math.Max(byKey.Count, All.Count * shape.Values.Length) > 10 * ColumnRoles.MaxNodes)
            throw report.Refuse(cells.Line, "its names pass the limit of 10,000 nodes. Split the file.");
        return group;
    }
}
