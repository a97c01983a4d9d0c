using HierEdge.Agent.Tables.Rows;

namespace HierEdge.Agent.Tests.Tables.Rows;

public class SortedRowsTests
{
    [Fact]
    public void Rows_sorted_on_disk_come_back_in_order_with_ties_as_they_were()
    {
        var random = new Random(3);
        TableRow[] rows = [.. Enumerable.Range(1, 20_000)
            .Select(line => new TableRow(line, line % 3, random.Next(5000), 9, line % 2 == 0, [line]))];
        using var sorted = new SortedRows(values: 1, runWords: 6000);
        sorted.Fill(rows);
        static object Key(TableRow row) => (row.Line, row.Group, row.Ticks, row.LengthTicks, row.IsSkipped, row.Values[0]);
        Assert.Equal(rows.OrderBy(row => row.Ticks).Select(Key), sorted.Read().Select(Key).ToList());
    }
}
