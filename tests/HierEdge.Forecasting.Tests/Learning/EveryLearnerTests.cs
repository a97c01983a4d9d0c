using HierEdge.Forecasting.Learning;
using HierEdge.Forecasting.Learning.Trees;
using HierEdge.Forecasting.Models;

namespace HierEdge.Forecasting.Tests.Learning;

public class EveryLearnerTests
{
    public static TheoryData<string> Curved =>
    [
        "mlp", "mlp training=plain", "mlp training=momentum", "mlp training=resilient", "mlp training=rmsprop dropout=0.1", "lstm",
        "svr", "svr kernel=polynomial", "gbm", "gbm loss=squared", "gbm loss=laplace", "forest",
    ];

    public static TheoryData<string> All => [.. Curved, "linear", "svr kernel=linear"];

    [Theory]
    [MemberData(nameof(Curved))]
    public void It_learns_a_curve_in_any_unit(string variant)
    {
        // The best line would be off by about 0.35.
        static float Curve(ReadOnlySpan<float> x) => 5e4f + 1e3f * (x[0] * x[0] + x[1] * (x[2] - 50) / 20);

        var regression = Train(variant, Draw(800, Curve, seed: 1));

        Assert.InRange(MeanError(regression, Draw(200, Curve, seed: 2)) / 1e3, 0, 0.15);
    }

    [Theory]
    [InlineData("linear", 1e-3)]
    [InlineData("svr kernel=linear", 0.1)]
    public void It_finds_a_line(string variant, double tolerance)
    {
        static float Line(ReadOnlySpan<float> x) => 3 + 2 * x[0] - x[2] / 10;

        Assert.InRange(MeanError(Train(variant, Draw(300, Line, seed: 1)), Draw(100, Line, seed: 2)), 0, tolerance);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void It_repeats_from_its_seed_and_takes_a_constant_target_or_a_single_example(string variant)
    {
        var examples = Draw(40, x => x[0], seed: 3);

        Assert.Equal(Train(variant, examples).Predict([0.3f, 0, 45, 7]), Train(variant, examples).Predict([0.3f, 0, 45, 7]));
        Assert.Equal(4, Train(variant, Draw(40, _ => 4, seed: 3)).Predict([1e9f, 0, 0, 0]));
        Assert.Equal(9, Train(variant, Draw(1, _ => 9, seed: 3)).Predict([0, 0, 0, 0]));
    }

    [Theory]
    [MemberData(nameof(All))]
    public void It_can_be_cancelled(string variant) =>
        Assert.Throws<OperationCanceledException>(() => Make(variant).Train(Draw(40, x => x[0], 1), 1, new CancellationToken(true)));

    [Theory]
    [InlineData("gbm loss=laplace")]
    [InlineData("gbm loss=student")]
    public void A_robust_loss_ignores_the_spikes_that_the_squared_one_follows(string variant)
    {
        var spiked = Draw(1000, x => x[0], seed: 4);
        for (var row = 0; row < spiked.Count; row += 40)
            spiked.Targets[row] += 20;
        var clean = Draw(200, x => x[0], seed: 5);

        Assert.InRange(MeanError(Train(variant, spiked), clean), 0, MeanError(Train("gbm loss=squared", spiked), clean) / 5);
    }

    [Fact]
    public void A_forest_ranks_inputs_by_what_they_explain()
    {
        // The first input has a variance of 9/3 and the second of 1/3, so they explain 0.9 and 0.1.
        var gains = new Forest().Grow(Draw(1000, x => 3 * x[0] + x[1], seed: 6), 1, TestContext.Current.CancellationToken).Gains;

        Expect.Close([0.9, 0.1, 0, 0], [.. gains.Select(gain => gain / gains.Sum())], 0.04);
    }

    [Fact]
    public void A_bad_variant_is_refused_with_the_choices() =>
        Expect.Refusal("must be linear, polynomial or radial, not 'cubic'", () => Make("svr kernel=cubic"));

    private static IRegression Train(string variant, TrainingSet examples) =>
        Make(variant).Train(examples, seed: 1, TestContext.Current.CancellationToken);

    private static ILearner Make(string variant)
    {
        var words = $"{variant} hidden=16 epochs={(variant.Contains("resilient", StringComparison.Ordinal) ? 150 : 40)}".Split(' ');
        var settings = words[1..].Select(word => word.Split('=')).Aggregate(new LearnerSettings(), (all, one) => all.With(one[0], one[1])!);
        return words[0] switch
        {
            "mlp" => settings.Mlp(),
            "lstm" => settings.Lstm(steps: 2),
            "svr" => settings.Svr(),
            "gbm" => settings.Gbm(),
            "forest" => settings.Forest(),
            _ => LearnerSettings.Linear(),
        };
    }

    /// <summary>Two inputs from -1 to 1, one from 30 to 70, and a constant.</summary>
    private static TrainingSet Draw(int count, Func<ReadOnlySpan<float>, float> targetOf, int seed)
    {
        var random = new Random(seed);
        float Next() => 2 * random.NextSingle() - 1;
        float[][] rows = [.. Enumerable.Range(0, count).Select(_ => new[] { Next(), Next(), 50 + 20 * Next(), 7 })];
        return new TrainingSet([.. rows.SelectMany(row => row)], [.. rows.Select(row => targetOf(row))]);
    }

    private static double MeanError(IRegression regression, TrainingSet examples) =>
        Enumerable.Range(0, examples.Count).Average(row => Math.Abs(regression.Predict(examples.Row(row)) - examples.Targets[row]));
}
