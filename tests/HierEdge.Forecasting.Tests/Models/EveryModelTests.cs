using HierEdge.Forecasting.Models;
using static HierEdge.Forecasting.Tests.Build;

namespace HierEdge.Forecasting.Tests.Models;

/// <summary>What every model in the table must do.</summary>
public class EveryModelTests
{
    private static readonly Dictionary<string, string> Brief = new() { ["epochs"] = "5", ["trees"] = "5" };

    public static TheoryData<string> Models => [.. Forecaster.Models];

    /// <summary>The others flatten the season, wholly or in part, or only approach it. Their own tests say by how much.</summary>
    public static TheoryData<string> SeasonalModels =>
        [.. Forecaster.Models.Except(["naive", "moving-average", "mapa", "mapa-w"])
            .Where(model => ModelTable.RowOf(model).Global is null)];

    [Theory, MemberData(nameof(Models))]
    public void Agrees_with_its_row(string name)
    {
        var row = ModelTable.RowOf(name);

        var model = row.Build(new ModelSettings(), Week);

        Assert.Equal(name, model.Name);
        Assert.True(model is ISiteModel || !row.UsesWeather, "Only a site model can read the weather.");
    }

    [Theory, MemberData(nameof(SeasonalModels))]
    public void Continues_an_exact_weekly_pattern(string model)
    {
        foreach (var hours in new[] { 2 * Week, 3 * Week + 61 })
            Expect.Office(hours, Run(model, Hours(hours, Office)));
    }

    [Theory, MemberData(nameof(Models))]
    public void Keeps_a_constant_at_every_length_of_history(string model)
    {
        foreach (var hours in new[] { 1, 2, 23, 24, 167, 168, 335, 336, 2000 })
            Expect.Constant(0.7, Run(model, Hours(hours, _ => 0.7)));
    }

    [Theory, MemberData(nameof(Models))]
    public void Scales_with_the_unit(string model)
    {
        var kwh = NoisyOffice(700, seed: 1);
        var expected = Run(model, kwh).Kwh;

        foreach (var unit in new[] { 1e-9, 1e9 })
            Expect.Close(expected, [.. Run(model, [.. kwh.Select(x => x * unit)]).Kwh.Select(x => x / unit)], 1e-6);
    }

    [Theory, MemberData(nameof(Models))]
    public void Starts_a_long_horizon_as_it_does_a_short_one(string model)
    {
        var kwh = NoisyOffice(700, seed: 2);

        var year = Run(model, kwh, horizon: 8784).Kwh;

        Assert.Equal(8784, year.Count);
        Assert.Equal(Run(model, kwh, horizon: 5).Kwh, year.Take(5));
    }

    private static NodeForecast Run(string model, double[] kwh, int horizon = Week) =>
        Table(("total", kwh)).Forecast(new() { Model = model, HorizonHours = horizon, ModelOptions = Brief }).Nodes.Single();
}
