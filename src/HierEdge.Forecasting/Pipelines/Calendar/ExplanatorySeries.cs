using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Models;
using HierEdge.Forecasting.Numerics;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Pipelines.Calendar;

/// <summary>The explanatory series that were selected at one origin, and each node's values of them to the end of the horizon.</summary>
internal sealed record ExplanatorySeries(string[] Names, double[][][] ByNode)
{
    private const int MaxSelected = 5;
    private const int MinChanges = 4;

    public static ExplanatorySeries None(int nodes) => new([], [.. Enumerable.Repeat<double[][]>([], nodes)]);

    public static string Note(IEnumerable<string> selected) => string.Join(", ", selected) is { Length: > 0 } names
        ? $"Explanatory series selected: {names}."
        : "No explanatory series was selected: none explains enough of the history's changes.";

    /// <summary>
    /// Selects the useful series and forecasts them over the horizon. The table must have the rows of the nodes' histories, and no later
    /// ones.
    /// </summary>
    public static ExplanatorySeries Select(
        CalendarTable table, Hierarchy hierarchy, CalendarHistory[] nodes, int horizon, CancellationToken cancellation)
    {
        var candidates = table.ByName()
            .Select(column => (Key: Split(column.Key, hierarchy), History: CalendarHistory.Fill(column.Value, table.Period)))
            .Where(column => !column.History.IsEmpty)
            .GroupBy(column => column.Key.Name, column => (column.Key.Node, column.History))
            .Select(columns => (Name: columns.Key, ByNode: ForEveryNode(columns, hierarchy)))
            .ToList();
        var selected = Stepwise(nodes, [.. candidates.Select(each => each.ByNode)], table.Period).ConvertAll(index => candidates[index]);

        var model = new LocalModel("ets", new ModelSettings(), table.Period);
        var extended = selected.SelectMany(each => each.ByNode).Distinct().ToDictionary(series => series, double[] (series) =>
        {
            cancellation.ThrowIfCancellationRequested();
            return [.. series.Values, .. model.Forecast(series.Known, horizon).Values];
        });
        return new ExplanatorySeries(
            [.. selected.Select(each => each.Name)],
            [.. nodes.Select((own, node) => selected.Select(each => extended[each.ByNode[node]][own.First..]).ToArray())]);
    }

    private static (int Node, string Name) Split(string column, Hierarchy hierarchy) =>
        column.Split(':', 2) is not [var node, var name] ? (0, column)
        : hierarchy.IndexOf(node) >= 0 ? (hierarchy.IndexOf(node), name)
        : throw new ArgumentException($"The explanatory column '{column}' names no node of the history. Title it NAME or NODE:NAME.");

    /// <summary>Gives every node a series. A node with no column of its own sums those below it, or else shares its parent's.</summary>
    private static CalendarHistory[] ForEveryNode(IEnumerable<(int Node, CalendarHistory History)> columns, Hierarchy hierarchy)
    {
        var found = columns.DistinctBy(column => column.Node).ToDictionary();
        for (var node = hierarchy.Count - 1; node >= 0; node--)
        {
            CalendarHistory[] parts = [.. hierarchy.ChildrenOf(node).Where(found.ContainsKey).Select(child => found[child])];
            if (parts.Length > 0)
                found.TryAdd(node, CalendarHistory.Sum(parts));
        }
        var byNode = new CalendarHistory[hierarchy.Count];
        for (var node = 0; node < byNode.Length; node++)
            byNode[node] = found.GetValueOrDefault(node) ?? byNode[hierarchy.ParentOf(node)];
        return byNode;
    }

    /// <summary>
    /// Selects series one at a time, by the mean fall in BIC over the nodes. Each node is regressed alone, on changes from one season to
    /// the next, because any two series that share a trend or a season seem related.
    /// </summary>
    private static List<int> Stepwise(CalendarHistory[] nodes, CalendarHistory[][] candidates, int period)
    {
        var fits = nodes
            .Select((own, node) => (
                Residuals: Changes(own.Known, period),
                Inputs: Array.ConvertAll(candidates, candidate => Changes(candidate[node].Values[own.First..], period))))
            .Where(fit => fit.Residuals.Length >= MinChanges && RowMath.Dot(fit.Residuals, fit.Residuals) > 0)
            .ToList();
        List<int> selected = [];
        while (fits.Count > 0 && selected.Count < Math.Min(MaxSelected, candidates.Length))
        {
            var (gain, best) = Enumerable.Range(0, candidates.Length).Except(selected)
                .Max(candidate => (fits.Average(fit => Gain(fit.Residuals, fit.Inputs[candidate], selected.Count)), candidate));
            if (double.IsNaN(gain) || gain <= 0)
                break;
            selected.Add(best);
            foreach (var (residuals, inputs) in fits)
            {
                double[] taken = [.. inputs[best]];
                foreach (var series in inputs.Append(residuals))
                    RemoveProjection(series, taken);
            }
        }
        return selected;
    }

    private static double Gain(double[] residuals, double[] input, int selected)
    {
        var shared = RowMath.Dot(residuals, input);
        var sizes = Math.Sqrt(RowMath.Dot(residuals, residuals)) * Math.Sqrt(RowMath.Dot(input, input));
        var explained = sizes > 0 ? Math.Min(0.999, Math.Pow(shared / sizes, 2)) : 0;

        // Degrees of freedom are counted in place of rows, so that a few years of data do not select a series by chance.
        return -Math.Max(0, residuals.Length - selected - 2) * Math.Log(1 - explained) - Math.Max(2, Math.Log(residuals.Length));
    }

    private static void RemoveProjection(double[] series, double[] taken)
    {
        var before = RowMath.Dot(series, series);
        var size = RowMath.Dot(taken, taken);
        if (size > 0)
            RowMath.AddScaled(series, -RowMath.Dot(series, taken) / size, taken);
        if (RowMath.Dot(series, series) < 1e-18 * before)
            Array.Clear(series);
    }

    private static double[] Changes(double[] values, int period)
    {
        double[] changes = [.. values.Skip(period).Zip(values, (now, before) => now - before)];
        var mean = changes.DefaultIfEmpty().Average();
        return Array.ConvertAll(changes, change => change - mean);
    }
}
