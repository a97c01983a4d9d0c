using System.Buffers;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Layouts;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Rows;

/// <summary>The rows that share a meter name and a unit. A table with a column for each meter is one group.</summary>
internal sealed class RowGroup(int index, string[] names, string unit, int values, LocalTimes times)
{
    public int Index => index;

    public string[] Names => names;

    public string Unit => unit;

    public LocalTimes Times => times;

    /// <summary>Each value column with the unit of its first number in these rows. It is null until that number is read.</summary>
    public TableColumn?[] Columns { get; } = new TableColumn?[values];

    /// <summary>The first row's cells in <see cref="RowDescriptions.Columns"/>.</summary>
    public string[] Descriptions { get; set; } = [];

    /// <summary>The first cell of each value column that is not a number. It is reported only if that column is read.</summary>
    public (int Line, int Column, string Cell)?[] BadCells { get; } = new (int, int, string)?[values];
}

/// <summary>Finds each row's group.</summary>
internal sealed class RowGroups(ColumnRoles roles, Func<LocalTimes> newTimes, TableReport report)
{
    private const char KeySeparator = '\uFFFF';
    private const int MaxNameLength = 1000;

    private readonly TableColumn[] keys = [.. roles.Names, .. roles.UnitColumn is null ? [] : new[] { roles.UnitColumn }];
    private readonly Dictionary<string, RowGroup> byKey = [];
    private readonly ArrayBufferWriter<char> key = new();

    public List<RowGroup> All { get; } = [];

    public RowDescriptions Descriptions { get; } = new(roles);

    public RowGroup Of(CellReader cells)
    {
        var group = keys.Length == 0 && All.Count > 0 ? All[0] : Find(cells);
        if (Descriptions.Columns.Length > 0)
            Descriptions.Add(group, cells);
        return group;
    }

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
            throw report.Refuse(cells.Line, $"this row has a name of over {MaxNameLength} letters. Check that every quote is closed.");
        string[] parts = [.. keys.Select(column => NameText.Normalize(CsvText.Restore(cells[column.Index].ToString())))];
        var normalKey = string.Concat(parts.Select(part => part + KeySeparator));
        if (!byKey.TryGetValue(normalKey, out var group))
        {
            var unit = roles.UnitColumn is null ? "" : parts[^1];
            group = new RowGroup(All.Count, parts[..roles.Names.Length], unit, roles.Values.Length, newTimes());
            byKey[normalKey] = group;
            All.Add(group);
        }
        byKey[key.WrittenSpan.ToString()] = group;
        if (All.Count > ColumnRoles.MaxNodes || Math.Max(byKey.Count, All.Count * roles.Values.Length) > 10 * ColumnRoles.MaxNodes)
            throw report.Refuse(cells.Line, "the rows name more meters than the limit of 10,000 nodes. Split the file.");
        return group;
    }
}
