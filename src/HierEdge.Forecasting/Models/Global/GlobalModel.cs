using System.Runtime.InteropServices;
using HierEdge.Forecasting.Learning;
using HierEdge.Forecasting.Learning.Trees;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Global;

/// <summary>One model learned across all the series of a panel. It forecasts each a step at a time, from its own forecasts.</summary>
internal sealed class GlobalModel(string name, bool isNetwork, GlobalModel.LearnerFactory createLearner)
{
    private const int MaxExamples = 20_000;
    private const int ExamplesPerTree = 100;
    private const float UsualDropout = 0.2f;

    /// <summary>Makes a learner for a number of examples whose first inputs are the lags, oldest first.</summary>
    public delegate ILearner LearnerFactory(LearnerSettings settings, int lags, int examples, Loss usualLoss);

    public static GlobalModel Mlp { get; } = new("global-mlp", isNetwork: true, (settings, _, _, _) => settings.Mlp(UsualDropout));

    public static GlobalModel Lstm { get; } =
        new("global-lstm", isNetwork: true, (settings, lags, _, _) => settings.Lstm(lags, UsualDropout));

    public static GlobalModel Gbm { get; } = new("global-gbm", isNetwork: false, (settings, _, examples, usualLoss) =>
        settings.Gbm(usualTrees: Math.Clamp(examples / ExamplesPerTree, 5, 100), usualLoss));

    public string Name => name;

    /// <summary>Whether the learner is a neural network, which needs more examples than trees do.</summary>
    public bool IsNetwork => isNetwork;

    public LearnerFactory CreateLearner => createLearner;

    public double[][] Forecast(Panel panel, int horizon, ModelSettings settings, CancellationToken cancellation)
    {
        var lags = LagsFor(panel, settings);
        var usualSeason = LaggedSeries.UsualSeason(panel);
        LaggedSeries[] all = [.. panel.Series.Select((_, series) => new LaggedSeries(panel, series, lags, usualSeason))];
        var steps = StepsToLearn(all, lags, settings.Learner.Seed);
        var learner = CreateLearner(settings.Learner, lags, steps.Length, Loss.Student);
        var branches = new BranchCodes<int>(steps.Select(step => step.Series.Branch));

        List<float> inputs = [];
        foreach (var (series, step) in steps)
            series.AddInputs(inputs, step, branches);
        var examples = new TrainingSet([.. inputs], [.. steps.Select(step => step.Series.Target(step.Step))]);
        var learned = steps.Length > 0 ? learner.Train(examples, settings.Learner.Seed, cancellation) : null;

        return Array.ConvertAll(all, series =>
        {
            var forecast = new double[horizon];
            for (var step = 0; step < horizon && series.Length > 0; step++)
            {
                cancellation.ThrowIfCancellationRequested();
                inputs.Clear();
                series.AddInputs(inputs, series.Length, branches);
                forecast[step] = series.Extend(learned?.Predict(CollectionsMarshal.AsSpan(inputs)) ?? 0);
            }
            return forecast;
        });
    }

    /// <summary>
    /// The default lags are three years, two weeks, or a year and a month. They are cut if too little of the series would be left to
    /// learn from.
    /// </summary>
    private static int LagsFor(Panel panel, ModelSettings settings)
    {
        var longest = panel.Series.Select(series => series.Length).DefaultIfEmpty().Max();
        var usual = panel.Period switch { 1 => 3, Cycle.DaysPerWeek => 2 * Cycle.DaysPerWeek, var period => period + 1 };
        return Math.Max(1, Math.Min(settings.Lags ?? Math.Min(usual, longest * 2 / 3), longest - 1));
    }

    /// <summary>Returns every step that has all its lags, or a sample of them, oldest first.</summary>
    private static (LaggedSeries Series, int Step)[] StepsToLearn(LaggedSeries[] all, int lags, int seed)
    {
        var steps = all.Where(series => !series.IsConstant)
            .SelectMany(series => Enumerable.Range(0, series.Length).Skip(lags).Select(step => (Series: series, Step: step))).ToArray();
        new Random(seed).Shuffle(steps);
        return [.. steps.Take(MaxExamples).OrderBy(step => step.Step - step.Series.Length)];
    }
}
