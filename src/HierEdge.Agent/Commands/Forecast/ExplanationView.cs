using HierEdge.Agent.Commands.Printing;
using HierEdge.Forecasting;

namespace HierEdge.Agent.Commands.Forecast;

/// <summary>Prints how one node's forecast came about.</summary>
internal static class ExplanationView
{
    private const int MaxRunsShown = 4;

    public static void Write(TextWriter writer, HierarchyForecast forecast, NodeForecast node, TimeZoneInfo zone, OutputFormat format)
    {
        if (format == OutputFormat.Csv)
            ExplanationWriter.WriteCsv(writer, forecast, node, zone);
        else if (format == OutputFormat.Json)
            ExplanationWriter.WriteJson(writer, forecast, node, zone);
        else
            WriteTables(writer, forecast, node, zone);
    }

    private static void WriteTables(TextWriter writer, HierarchyForecast forecast, NodeForecast node, TimeZoneInfo zone)
    {
        var treatments = node.Explanation?.Treatments ?? [];
        writer.WriteLine($"{node.Node}: {forecast.Hours} h from {Local(forecast.Start, zone)} {zone.Id}");
        writer.WriteLine();
        writer.WriteLine($"model      {node.Model}");
        writer.WriteLine($"reconcile  {forecast.Reconciliation}. {DescribeReconciliation(forecast, node)}");
        writer.WriteLine($"weather    {WeatherUse(treatments)}");
        foreach (var note in forecast.Notes.Concat(node.Notes))
            writer.WriteLine($"note       {note}");

        WriteWeights(writer, [.. (node.Explanation?.Members ?? []).Where(weight => weight.FirstHour <= forecast.Hours)]);
        var runs = treatments.Where(run => run.Kind != "weather").ToList();
        var ahead = runs.Where(run => run.Start >= forecast.Start || run.Start.AddHours(run.Hours - 1) > forecast.Start).ToList();
        WriteRuns(writer, "In the forecast", ahead, zone, showsLatest: false);
        WriteRuns(writer, "In the history", [.. runs.Except(ahead)], zone, showsLatest: true);
    }

    /// <summary>The explanation is of the node's own forecast. This sentence says what reconciliation then did with it.</summary>
    public static string DescribeReconciliation(HierarchyForecast forecast, NodeForecast node)
    {
        var tree = forecast.Hierarchy;
        var index = tree.IndexOf(node.Node);
        var leaf = index;
        while (tree.ChildrenOf(leaf).Count > 0)
            leaf = tree.ChildrenOf(leaf).MaxBy(child => forecast.Nodes[child].Kwh.Sum());
        var own = forecast.Temporal is "mint" or "sfal"
            ? $"own forecast, once {forecast.Temporal} has moved it across time"
            : "own forecast";
        return forecast.Reconciliation switch
        {
            "bottom-up" when leaf != index =>
                $"The sum of its leaves replaces this node's own forecast. Try --explain {tree.Nodes[leaf]}.",
            "bottom-up" or "none" => $"This node keeps its {own}.",
            _ when forecast.Temporal is "mint" or "sfal" => $"This node's {own}, is adjusted so that all nodes add up.",
            _ => "This node's own forecast is then adjusted so that all nodes add up.",
        };
    }

    private static string WeatherUse(IReadOnlyList<Treatment> treatments) => treatments.FirstOrDefault(run => run.Kind == "weather") switch
    {
        null => "Not used.",
        { Hours: 0 } use => use.Detail,
        var use => $"{use.Detail} {use.Hours} h ahead have a temperature.",
    };

    private static void WriteWeights(TextWriter writer, List<MemberWeight> weights)
    {
        var leads = weights.Select(weight => $"{weight.FirstHour}-{weight.LastHour} h").Distinct().Select(TextTable.Number).ToList();
        if (leads.Count == 0)
            return;
        var table = new TextTable([TextTable.Text("weights"), TextTable.Text(""), .. leads]);
        foreach (var part in weights.GroupBy(weight => weight.IsCorrection))
        {
            foreach (var (index, member) in part.GroupBy(weight => weight.Member).Index())
            {
                var title = index > 0 ? "" : part.Key ? "corrections" : "forecasts";
                table.Add([title, member.Key, .. member.Select(weight => $"{(int)Math.Round(100 * weight.Weight)}%")]);
            }
        }
        table.WriteSection(writer);
    }

    private static void WriteRuns(TextWriter writer, string title, List<Treatment> runs, TimeZoneInfo zone, bool showsLatest)
    {
        writer.WriteLine();
        if (runs.Count == 0)
        {
            writer.WriteLine($"{title}, no hour got special treatment.");
            return;
        }
        var table = new TextTable(TextTable.Text(title), TextTable.Text("from"), TextTable.Number("hours"), TextTable.Text(""));
        foreach (var kind in runs.GroupBy(run => run.Kind))
        {
            List<Treatment> nearestFirst = [.. showsLatest ? kind.Reverse() : kind];

            // A single further run is shown too, because the line that counts the further runs would take its place.
            var shown = nearestFirst.Count == MaxRunsShown + 1 ? nearestFirst.Count : MaxRunsShown;
            foreach (var run in nearestFirst.Take(shown))
                table.Add(run.Kind, Local(run.Start, zone), $"{run.Hours}", run.Detail);
            if (nearestFirst.Skip(shown).ToList() is [_, ..] rest)
            {
                table.Add(
                    kind.Key, $"{rest.Count} {(showsLatest ? "earlier" : "later")} runs", $"{rest.Sum(run => run.Hours)}",
                    "--format csv lists them.");
            }
        }
        table.Write(writer);
    }

    private static string Local(DateTimeOffset time, TimeZoneInfo zone) => Figures.LocalTime(time, zone, "ddd yyyy-MM-dd HH:mm");
}
