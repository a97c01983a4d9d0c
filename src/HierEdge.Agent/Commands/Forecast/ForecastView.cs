using System.Globalization;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Forecasting;
using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Agent.Commands.Forecast;

/// <summary>A forecast for people: the tree of nodes, each with its energy, its peak and its shape.</summary>
internal static class ForecastView
{
    private const int PageWidth = 100;
    private const int DayHours = 24;
    private const int WeekHours = 168;
    private const int MostBars = 28;
    private const string Bars = "▁▂▃▄▅▆▇█";

    public static void Write(TextWriter writer, HierarchyForecast forecast, TimeZoneInfo zone)
    {
        var models = forecast.Nodes.CountBy(node => node.Model).OrderByDescending(model => model.Value).ToList();
        var others = forecast.Nodes.Count - models[0].Value;
        writer.WriteLine($"{forecast.Hours} h from {Local(forecast.Start, zone, "ddd yyyy-MM-dd HH:mm")} {zone.Id}, "
            + $"model {models[0].Key}{(others > 0 ? $" (another for {others} of {forecast.Nodes.Count} nodes)" : "")}, "
            + $"reconcile {forecast.Reconciliation}{(forecast.Temporal is { } temporal ? $", temporal {temporal}" : "")}");
        writer.WriteLine();

        int[] spans = [.. new[] { DayHours, WeekHours }.Select(hours => Math.Min(hours, forecast.Hours)).Distinct()];
        TextTable.Column[] columns =
            [.. spans.Select(hours => TextTable.Number(Title(hours))), TextTable.Number("peak kW"), TextTable.Text("peak at")];
        string[][] figures = [.. forecast.Nodes.Select(node => Figures([.. node.Kwh], spans, forecast.Start, zone))];
        var labels = TreeLabels(forecast.Hierarchy);

        // Names and sparklines share what the figures leave. Long names halve the sparkline before they are cut.
        var room = PageWidth - TextTable.Gap.Length - columns
            .Select((column, index) => Math.Max(column.Title.Length, figures.Max(row => row[index].Length)))
            .Sum(width => width + TextTable.Gap.Length);
        var bars = labels.Max(TextTable.WidthOf) + MostBars <= room ? MostBars : MostBars / 2;

        var table = new TextTable([TextTable.Text("node"), .. columns, TextTable.Text($"{forecast.Hours} h")]);
        for (var node = 0; node < labels.Length; node++)
            table.Add([Shorten(labels[node], room - bars), .. figures[node], Sparkline(forecast.Nodes[node].Kwh, bars)]);
        table.Write(writer);
    }

    private static string Title(int hours) => hours switch
    {
        DayHours => "day kWh",
        WeekHours => "week kWh",
        _ => $"{hours} h kWh",
    };

    private static string[] Figures(double[] kwh, int[] spans, DateTimeOffset start, TimeZoneInfo zone)
    {
        // An hour's kWh is its mean kW. A weekday names a time only within one week.
        var peakKw = kwh.Max();
        var peakAt = Local(start.AddHours(kwh.IndexOf(peakKw)), zone, kwh.Length <= WeekHours ? "ddd HH:mm" : "dd MMM HH:mm");
        var isFlat = kwh.Length > 1 && peakKw == kwh.Min();
        return [.. spans.Select(hours => Amount(kwh.Take(hours).Sum())), Amount(peakKw), isFlat ? "-" : peakAt];
    }

    private static string Local(DateTimeOffset instant, TimeZoneInfo zone, string format) =>
        TimeZoneInfo.ConvertTime(instant, zone).ToString(format, CultureInfo.InvariantCulture);

    public static string Amount(double value) => Math.Abs(value) switch
    {
        < 0.0005 => "0.0",
        < 1 => value.ToString("F3", CultureInfo.InvariantCulture),
        < 1e7 => value.ToString("F1", CultureInfo.InvariantCulture),
        _ => value.ToString("0.00e0", CultureInfo.InvariantCulture),
    };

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

    /// <summary>Each bar is the mean of equally many hours. Heights count from zero, so a steady load looks steady.</summary>
    public static string Sparkline(IReadOnlyList<double> kwh, int mostBars)
    {
        var hoursPerBar = (kwh.Count + mostBars - 1) / mostBars;
        double[] means = [.. kwh.Chunk(hoursPerBar).Select(hours => hours.Average())];
        var floor = Math.Min(0, means.Min());
        var range = Math.Max(0, means.Max()) - floor;
        var heights = means.Select(mean => range > 0 ? (mean - floor) / range : 0);
        return string.Concat(heights.Select(height => Bars[(int)Math.Round(height * (Bars.Length - 1))]));
    }
}
