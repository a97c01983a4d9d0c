using HierEdge.Agent.Commands.Printing;

namespace HierEdge.Agent.Tests.Commands.Printing;

public class TerminalWidthTests
{
    [Theory]
    [InlineData(null, null, 80)]
    [InlineData(null, 132, 132)]
    [InlineData("60", 132, 60)]
    [InlineData("60", null, 60)]
    [InlineData("wide", 132, 132)]
    [InlineData("0", 0, 80)]
    [InlineData("-5", null, 80)]
    [InlineData("3", null, 40)]
    [InlineData(null, 12, 40)]
    public void The_width_comes_from_COLUMNS_or_the_window_or_the_default(string? columns, int? window, int width) =>
        Assert.Equal(width, TerminalWidth.Choose(columns, window));
}
