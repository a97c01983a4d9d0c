namespace HierEdge.Forecasting.Tests;

internal static class Expect
{
    public static void Close(IReadOnlyList<double> expected, IReadOnlyList<double> actual, double tolerance = 1e-9)
    {
        Assert.Equal(expected.Count, actual.Count);
        for (var i = 0; i < expected.Count; i++)
            Assert.True(Math.Abs(expected[i] - actual[i]) <= tolerance, $"At {i}: expected {expected[i]}, got {actual[i]}.");
    }

    /// <summary>The week ahead is the simulated office's, from the given hour on.</summary>
    public static void Office(int fromHour, NodeForecast actual, double tolerance = 1e-9, double times = 1) =>
        Close(Build.Hours(Build.Week, step => times * Build.Office(fromHour + step)), actual.Kwh, tolerance);

    public static void Constant(double kwh, NodeForecast actual) => Close(Build.Hours(Build.Week, _ => kwh), actual.Kwh);

    public static void AddsUp(HierarchyForecast forecast)
    {
        foreach (var parent in Enumerable.Range(0, forecast.Hierarchy.Count).Except(forecast.Hierarchy.Leaves))
        {
            var children = forecast.Hierarchy.ChildrenOf(parent);
            var sums = Build.Hours(forecast.Hours, hour => children.Sum(child => forecast.Nodes[child].Kwh[hour]));
            Close(sums, forecast.Nodes[parent].Kwh);
        }
    }

    public static void NotNegative(HierarchyForecast forecast) =>
        Assert.All(forecast.Nodes.SelectMany(node => node.Kwh), kwh => Assert.InRange(kwh, 0, double.MaxValue));

    public static void Refusal(string words, Func<object> act)
    {
        var message = Assert.Throws<ArgumentException>(act).Message;
        Assert.Contains(words, message, StringComparison.Ordinal);
        Assert.DoesNotContain("(Parameter", message, StringComparison.Ordinal);
    }

    public static void Note(string words, NodeForecast node) =>
        Assert.Contains(
            words, Assert.Single(node.Notes, note => !note.Contains("p10", StringComparison.Ordinal)), StringComparison.Ordinal);
}
