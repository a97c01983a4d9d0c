using System.Globalization;
using HierEdge.Forecasting.Learning;
using HierEdge.Forecasting.Learning.Composite;
using HierEdge.Forecasting.Learning.Kernels;
using HierEdge.Forecasting.Learning.Networks;
using HierEdge.Forecasting.Learning.Trees;

namespace HierEdge.Forecasting.Models;

/// <summary>The model options that pick a learner's variant, and the learners that they make.</summary>
internal sealed record LearnerSettings
{
    public const string Keys = "training, hidden, dropout, epochs, kernel, loss, trees, seed";

    public int Seed { get; private init; } = 1;

    private TrainingRule Training { get; init; } = TrainingRule.Adam;

    private int? Hidden { get; init; }

    private float? Dropout { get; init; }

    private int? Epochs { get; init; }

    private SvrKernel Kernel { get; init; } = SvrKernel.Radial;

    private Loss? LossAsked { get; init; }

    private int? Trees { get; init; }

    /// <summary>Returns the settings with one option changed, or null if the key is not one of <see cref="Keys"/>.</summary>
    public LearnerSettings? With(string key, string value) => key switch
    {
        "training" =>
            this with { Training = (TrainingRule)OptionValue.Choice(key, value, "plain", "momentum", "resilient", "adam", "rmsprop") },
        "hidden" => this with { Hidden = OptionValue.WholeNumber(key, value, min: 1, max: 512) },
        "dropout" => this with { Dropout = Share(key, value) },
        "epochs" => this with { Epochs = OptionValue.WholeNumber(key, value, min: 1, max: 10_000) },
        "kernel" => this with { Kernel = (SvrKernel)OptionValue.Choice(key, value, "linear", "polynomial", "radial") },
        "loss" => this with { LossAsked = (Loss)OptionValue.Choice(key, value, "squared", "laplace", "student") },
        "trees" => this with { Trees = OptionValue.WholeNumber(key, value, min: 1, max: 5000) },
        "seed" => this with { Seed = OptionValue.WholeNumber(key, value, min: 0, max: int.MaxValue) },
        _ => null,
    };

    public static ILearner Linear() => new Standardised(new LinearLearner());

    public ILearner Mlp(float usualDropout = 0) => Network(width => new Perceptron(width, Hidden ?? 64), usualDropout, rowBudget: 400_000);

    /// <summary>Makes a learner for rows whose first <paramref name="steps"/> inputs are a sequence, oldest first.</summary>
    public ILearner Lstm(int steps, float usualDropout = 0) =>
        Network(width => new Lstm(width, steps, Hidden ?? 16), usualDropout, rowBudget: 2_000_000 / (steps + 4));

    public ILearner Svr() => new Standardised(new SupportVectors(Kernel));

    public ILearner Gbm(int? usualTrees = null, Loss usualLoss = Loss.Student) =>
        (Trees ?? usualTrees) is { } trees ? new Boosting(LossAsked ?? usualLoss) { Trees = trees } : new Boosting(LossAsked ?? usualLoss);

    public ILearner Forest() => Trees is { } trees ? new Forest { Trees = trees } : new Forest();

    public ILearner Blend(SecondLayer second) => new Blend(
        [Mlp(), Svr(), Gbm(), Forest()],
        second switch
        {
            SecondLayer.Linear => Linear(),
            SecondLayer.Mlp => Mlp(),
            SecondLayer.Svr => Svr(),
            SecondLayer.Gbm => Gbm(),
            SecondLayer.Forest => Forest(),
            _ => null,
        });

    private Standardised Network(Func<int, INetwork> shape, float usualDropout, int rowBudget) =>
        new(new NetworkLearner(shape, rowBudget) { Training = Training, Dropout = Dropout ?? usualDropout, Epochs = Epochs });

    private static float Share(string key, string value) =>
        float.TryParse(value, NumberStyles.Float, CultureInfo.InvariantCulture, out var share) && share is >= 0 and <= 0.9f
            ? share
            : throw new ArgumentException($"The model option {key} must be a number from 0 to 0.9, not '{value}'.");
}
