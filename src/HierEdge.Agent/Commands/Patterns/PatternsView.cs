using HierEdge.Agent.Commands.Printing;
using HierEdge.Forecasting.Patterns;

namespace HierEdge.Agent.Commands.Patterns;

/// <summary>Load patterns for people: each group's size and week, then its members, then the meters that fit none.</summary>
internal static class PatternsView
{
    private const int BarsPerDay = 8;

    private static readonly string[] Days = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

    public static void Write(TextWriter writer, LoadPatterns patterns)
    {
        if (patterns.Groups.Count == 0)
            writer.WriteLine("No group of meters shares a weekly shape.");
        else
            WriteGroups(writer, patterns.Groups);
        if (patterns.Ungrouped.Count == 0)
            return;

        var table = new TextTable(TextTable.Text("in no group"), TextTable.Number("energy"), TextTable.Text("because it has"));
        foreach (var meter in patterns.Ungrouped)
            table.Add(meter.Node, Figures.Percent(100 * meter.EnergyShare), meter.Reason ?? "");
        table.WriteSection(writer);
    }

    private static void WriteGroups(TextWriter writer, IReadOnlyList<PatternGroup> groups)
    {
        var week = string.Concat(Days.Select(day => day.PadRight(BarsPerDay)));
        var table = new TextTable(TextTable.Number("group"), TextTable.Number("meters"), TextTable.Number("energy"), TextTable.Text(week));
        foreach (var (index, group) in groups.Index())
        {
            var shape = Figures.Sparkline(group.WeekKwh, Days.Length * BarsPerDay);
            table.Add($"{index + 1}", $"{group.Members.Count}", Figures.Percent(100 * group.EnergyShare), shape);
        }
        table.Write(writer);

        foreach (var (index, group) in groups.Index())
        {
            writer.WriteLine();
            var line = $"Group {index + 1}:";
            foreach (var member in group.Members)
            {
                if (TextTable.WidthOf($"{line} {member.Node}") > TextTable.PageWidth)
                {
                    writer.WriteLine(line);
                    line = " ";
                }
                line += $" {member.Node}";
            }
            writer.WriteLine(line);
        }
    }
}
