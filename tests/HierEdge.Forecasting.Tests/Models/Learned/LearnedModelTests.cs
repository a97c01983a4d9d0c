using HierEdge.Forecasting.Evaluation;
using HierEdge.Forecasting.Learning;
using HierEdge.Forecasting.Learning.Composite;
using HierEdge.Forecasting.Models;
using HierEdge.Forecasting.Models.Learned;
using HierEdge.Forecasting.Pipelines.Hourly;
using HierEdge.Forecasting.Series;
using static HierEdge.Forecasting.Tests.Build;

namespace HierEdge.Forecasting.Tests.Models.Learned;

public class LearnedModelTests
{
    private const int Past = 6 * Week;

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Fact]
    public void Follows_the_weather_ahead_only_when_it_is_an_input()
    {
        var random = new Random(1);
        var byDay = Hours(Past / 24 + 7, _ => 12 * random.NextDouble());
        var celsius = Hours(Past + Week, hour => byDay[hour / 24]);
        double Load(int hour) => Office(hour) + 15 - celsius[hour];
        double Error(string inputs) => MeanError(
            Table(("total", Hours(Past, Load))).Forecast(Linear(inputs) with { Weather = Table(("celsius", celsius)) }).Nodes[0].Kwh,
            step => Load(Past + step));

        Assert.InRange(Error("weather") / Error("own"), 0, 0.5);
    }

    [Fact]
    public void Tells_a_passing_jump_from_a_lasting_one_by_the_submeter_that_made_it()
    {
        var random = new Random(2);
        var level = 100.0;
        var table = Table(
            ("passing", Hours(Past + 60, _ => 50 + Normal(random))), ("lasting", Hours(Past + 60, _ => level += Normal(random))));
        var options = new BacktestOptions
        {
            Forecast = Linear("all") with { HorizonHours = 1 },
            Benchmark = new("svr:inputs=own"),
            FitOnce = true,
            Origins = 60,
            SpacingHours = 1,
            By = ["all"],
        };

        var scores = Backtester.Run(table, options, null, Cancellation).PeriodScores;

        Assert.InRange(scores[0].MaeImprovementPercent.GetValueOrDefault(), 1, 50);
    }

    [Fact]
    public void Holds_most_readings_in_its_band_though_a_forest_learns_its_examples_by_heart()
    {
        var kwh = NoisyOffice(Past + Week, seed: 3);

        var node = Table(("total", kwh[..Past])).Forecast(Options("forest", ("trees", "10"))).Nodes[0];

        Assert.InRange(kwh[Past..].Where((actual, step) => node.P10[step] <= actual && actual <= node.P90[step]).Count(), 120, 160);
    }

    [Fact]
    public void Uses_a_kept_model_on_a_later_history_that_has_lost_a_submeter_and_its_weather()
    {
        double[] a = NoisyOffice(Past + 30, seed: 4);
        double[] b = NoisyOffice(Past + 30, seed: 5);
        var options = Options("gbm", ("trees", "5")) with { KeptFits = new() };
        Table(("a", a[..Past]), ("b", b[..Past])).Forecast(options with { Weather = Table(("celsius", Hours(Past, hour => hour % 11))) });
        var later = new HourlyTable(Monday.AddHours(50), ["a"], [a[50..]]);

        var kept = later.Forecast(options).Of("a");

        // Training again would heed the number of trees.
        Assert.Equal(kept.Kwh, later.Forecast(Options("gbm", ("trees", "9")) with { KeptFits = options.KeptFits }).Of("a").Kwh);
        Assert.NotEqual(kept.Kwh, later.Forecast(options with { KeptFits = null }).Of("a").Kwh);
        Assert.InRange(MeanError(kept.Kwh, step => Office(Past + 30 + step)), 0, 0.3);
        Assert.InRange(kept.P90.Zip(kept.P10, (high, low) => high - low).Average(), 0.6, 1.6);
    }

    [Fact]
    public void Takes_gaps_zeros_and_silent_submeters_as_they_come()
    {
        var table = Table(
            ("gappy", NoisyOffice(Past, seed: 6).Without(200..600)),
            ("silent", NoisyOffice(Past, seed: 7).Without(^200..)),
            ("idle", new double[Past]));
        var options = Options("blend", ("trees", "3"), ("epochs", "3"), ("kernel", "linear"));

        var forecast = table.Forecast(options with { Weather = Table(("celsius", Hours(500, hour => hour % 9).Without(100..300))) });

        Assert.All(forecast.Nodes, node => Assert.Equal("blend", node.Model));
        Assert.InRange(MeanError(forecast.Nodes[0].Kwh, step => 2 * Office(step)), 0, 0.6);
        Expect.Constant(0, forecast.Of("idle"));
    }

    [Fact]
    public void A_second_layer_sees_through_a_member_that_only_remembers()
    {
        var examples = Noise(width: 2, row => 3 * row[0]);

        var blend = new Blend([new Memory(), LearnerSettings.Linear()], LearnerSettings.Linear()).Train(examples, 1, Cancellation);

        Assert.Equal(2.7, blend.Predict([0.9f, 0.5f]), 0.1);
    }

    [Fact]
    public void Elimination_keeps_the_inputs_that_matter_and_drops_most_others()
    {
        var kept = FeatureElimination.Select(Noise(width: 12, row => row[3] - row[7]), 1, Cancellation);

        Assert.Superset(new HashSet<int> { 3, 7 }, kept.ToHashSet());
        Assert.InRange(kept.Length, 2, 5);
    }

    [Fact]
    public void Gives_errors_and_improvement_by_local_weekday()
    {
        // Each week is 1 kWh above the last. A window of two hours lags that step twice as long as naive does.
        var table = Table(("total", Hours(3 * Week + 2, hour => 9 + hour / Week)));
        var options = new BacktestOptions
        {
            Forecast = new() { HorizonHours = 1, CleanOutliers = false },
            Models = ["moving-average:window=2"],
            Benchmark = new("naive"),
            Origins = 4,
            SpacingHours = 1,
            By = ["weekday"],
        };

        var scores = Backtester.Run(table, options, null, Cancellation).PeriodScores.Where(score => score.Method != options.Benchmark);

        Assert.Equal(
            [(1, 2L, 0.75, -0.75, -50.0), (7, 2L, 0.0, 0.0, double.NaN)],
            scores.Select(score => (score.Period, score.Hours, score.MaeKwh, score.BiasKwh, score.MaeImprovementPercent ?? double.NaN)));
    }

    [Fact]
    public void Stops_when_cancelled_while_training()
    {
        using var stop = new CancellationTokenSource();
        var model = new LearnedModel("stopping", new Stopping(stop), new ModelSettings(), Week);
        var table = Table(("total", NoisyOffice(Past, seed: 9)));

        Assert.ThrowsAny<OperationCanceledException>(() => new HourlyPipeline(new(), model, stop.Token).Run(table));
    }

    [Fact]
    public void Says_what_it_cannot_do()
    {
        var table = Table(("total", Hours(Past, Office)));

        Expect.Refusal("svr:KEY=VALUE", () => Backtester.Run(table, new() { Models = ["svr:linear"] }, null, Cancellation));
        Expect.Refusal("by 'year'", () => Backtester.Run(table, new() { By = ["year"] }, null, Cancellation));
        Expect.Refusal("inputs must be own", () => table.Forecast(Linear("some")));
        Expect.Refusal("only hourly load", () => Forecaster.ForecastSeries(Hours(Past, Office), 12, 1, "gbm"));
        Expect.Close(Hours(30, Office), Forecaster.ForecastSeries(Hours(Past, Office), Week, 30, "gbm"));
    }

    private static ForecastOptions Linear(string inputs) => Options("svr", ("kernel", "linear"), ("inputs", inputs));

    private static ForecastOptions Options(string model, params (string Key, string Value)[] options) =>
        new() { Model = model, Reconciliation = "none", ModelOptions = options.ToDictionary() };

    private static TrainingSet Noise(int width, Func<float[], float> targetOf)
    {
        var random = new Random(8);
        float[] inputs = [.. Enumerable.Range(0, 400 * width).Select(_ => random.NextSingle())];
        return new TrainingSet(inputs, [.. inputs.Chunk(width).Select(row => targetOf(row) + 0.2f * (random.NextSingle() - 0.5f))]);
    }

    private sealed class Stopping(CancellationTokenSource stop) : ILearner
    {
        public IRegression Train(TrainingSet examples, int seed, CancellationToken cancellation)
        {
            stop.Cancel();
            cancellation.ThrowIfCancellationRequested();
            throw new InvalidOperationException("The learner was not given the forecast's token.");
        }
    }

    /// <summary>Perfect on its own examples, and useless on any other.</summary>
    private sealed class Memory(Dictionary<float, float>? targets = null) : ILearner, IRegression
    {
        public IRegression Train(TrainingSet examples, int seed, CancellationToken cancellation) =>
            new Memory(examples.Column(0).Zip(examples.Targets).ToDictionary());

        public float Predict(ReadOnlySpan<float> inputs) => targets?.GetValueOrDefault(inputs[0]) ?? 0;
    }
}
