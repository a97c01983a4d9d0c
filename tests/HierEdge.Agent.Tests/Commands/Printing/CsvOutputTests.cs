using HierEdge.Agent.Commands.Printing;

namespace HierEdge.Agent.Tests.Commands.Printing;

public class CsvOutputTests
{
    [Fact]
    public void Text_is_quoted_and_never_a_formula_but_a_negative_number_stays_a_number() =>
        Assert.Equal("\"a,\"\"b\"\"\",'=1+1,'-roof,-1.5\n", Row("a,\"b\"", "=1+1", "-roof", -1.5));

    [Fact]
    public void A_missing_value_is_an_empty_cell() => Assert.Equal(",,0.333333,12\n", Row((string?)null, (double?)null, 1.0 / 3, 12));

    [Fact]
    public void The_largest_number_is_written_whole() =>
        Assert.Matches(@"^-17976931348623157\d{292}\.000000\n$", Row(CsvCell.Formatted(double.MinValue, CsvOutput.SixDecimals)));

    private static string Row(params CsvCell[] cells)
    {
        using var text = new StringWriter();
        text.WriteCsvRow(cells);
        return text.ToString();
    }
}
