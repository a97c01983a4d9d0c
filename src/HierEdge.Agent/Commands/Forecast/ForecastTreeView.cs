using HierEdge.Agent.Commands.Printing;
using HierEdge.Forecasting;
using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Agent.Commands.Forecast;

/// <summary>An hourly forecast for people: the tree of nodes, each with its energy, its peak and its shape.</summary>
internal static class ForecastTreeView
{
    private const int DayHours = TimeSpan.HoursPerDay;
    private const int WeekHours = 7 * DayHours;
    private const int MaxBars = 28;

    public static void Write(TextWriter writer, HierarchyForecast forecast, TimeZoneInfo zone)
    {
        var models = forecast.Nodes.CountBy(node => node.Model).OrderByDescending(model => model.Value).ToList();
        var others = forecast.Nodes.Count - models[0].Value;
        writer.WriteLine($"{forecast.Hours} h from {Figures.LocalTime(forecast.Start, zone, "ddd yyyy-MM-dd HH:mm")} {zone.Id}, "
            + $"model {models[0].Key}{(others > 0 ? $" (another for {others} of {forecast.Nodes.Count} nodes)" : "")}, "
            + $"reconcile {forecast.Reconciliation}{(forecast.Temporal is { } temporal ? $", temporal {temporal}" : "")}");
        writer.WriteLine();

        int[] spans = [.. new[] { DayHours, WeekHours }.Select(hours => Math.Min(hours, forecast.Hours)).Distinct()];
        TextTable.Column[] columns =
            [.. spans.Select(hours => TextTable.Number(Title(hours))), TextTable.Number("peak kW"), TextTable.Text("peak at")];
        string[][] figures = [.. forecast.Nodes.Select(node => Cells([.. node.Kwh], spans, forecast.Start, zone))];
        var labels = TreeLabels(forecast.Hierarchy);

        // Names and sparklines share the width that the figures leave. For long names the sparkline is halved, and then names are cut.
        var room = TextTable.PageWidth - TextTable.Gap.Length - columns
            .Select((column, index) => Math.Max(column.Title.Length, figures.Max(row => row[index].Length)))
            .Sum(width => width + TextTable.Gap.Length);
        var bars = labels.Max(TextTable.WidthOf) + MaxBars <= room ? MaxBars : MaxBars / 2;

        var table = new TextTable([TextTable.Text("node"), .. columns, TextTable.Text($"{forecast.Hours} h")]);
        for (var node = 0; node < labels.Length; node++)
            table.Add([Shorten(labels[node], room - bars), .. figures[node], Figures.Sparkline(forecast.Nodes[node].Kwh, bars)]);
        table.Write(writer);
    }

    /// <summary>The format of an hour in a forecast. Beyond one week a weekday is not enough, and the date is given.</summary>
    public static string HourFormat(int forecastHours) => forecastHours <= WeekHours ? "ddd HH:mm" : "dd MMM HH:mm";

    private static string Title(int hours) => hours switch
    {
        DayHours => "day kWh",
        WeekHours => "week kWh",
        _ => $"{hours} h kWh",
    };

    private static string[] Cells(double[] kwh, int[] spans, DateTimeOffset start, TimeZoneInfo zone)
    {
        // The kWh of one hour is also the mean kW of that hour.
        var peakKw = kwh.Max();
        var peakAt = Figures.LocalTime(start.AddHours(kwh.IndexOf(peakKw)), zone, HourFormat(kwh.Length));
        var isFlat = kwh.Length > 1 && peakKw == kwh.Min();
        return [.. spans.Select(hours => Figures.Amount(kwh.Take(hours).Sum())), Figures.Amount(peakKw), isFlat ? "-" : peakAt];
    }

    private static string[] TreeLabels(Hierarchy hierarchy)
    {
        var labels = new string[hierarchy.Count];
        Label(node: 0, branch: "", indent: "");
        return labels;

        void Label(int node, string branch, string indent)
        {
            labels[node] = branch + hierarchy.Nodes[node].Split('/')[^1];
            var children = hierarchy.ChildrenOf(node);
            foreach (var child in children)
            {
                var isLast = child == children[^1];
                Label(child, indent + (isLast ? "└ " : "├ "), indent + (isLast ? "  " : "│ "));
            }
        }
    }

    /// <summary>Cuts from the middle, because meters' names tend to differ at the end.</summary>
    private static string Shorten(string label, int width)
    {
        if (TextTable.WidthOf(label) <= width)
            return label;
        var letters = label.EnumerateRunes().ToArray();
        return Enumerable.Range(0, width)
            .Select(kept => string.Concat(letters.Take(kept - kept / 4)) + "…" + string.Concat(letters.TakeLast(kept / 4)))
            .Last(shortened => TextTable.WidthOf(shortened) <= width);
    }
}
