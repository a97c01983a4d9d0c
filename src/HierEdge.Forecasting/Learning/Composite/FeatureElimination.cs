using HierEdge.Forecasting.Learning.Trees;

namespace HierEdge.Forecasting.Learning.Composite;

/// <summary>
/// Recursive feature elimination. Each round drops the third of the inputs that a forest finds least important, and the learner
/// gets the set whose forest did best on the latest examples, which it had not seen.
/// </summary>
internal sealed class FeatureElimination(ILearner learner) : ILearner
{
    private const int MinInputs = 3;

    private static readonly Forest RankingForest = new() { Trees = 15 };

    public IRegression Train(TrainingSet examples, int seed, CancellationToken cancellation)
    {
        var inputs = Select(examples, seed, cancellation);
        return new OnSelectedInputs(learner.Train(examples.WithOnly(inputs), seed, cancellation), inputs);
    }

    public static int[] Select(TrainingSet examples, int seed, CancellationToken cancellation)
    {
        int[] inputs = [.. Enumerable.Range(0, examples.Width)];
        var best = inputs;
        var minError = double.PositiveInfinity;
        while (inputs.Length >= MinInputs && examples.Count >= 2)
        {
            var (older, later) = examples.WithOnly(inputs).SplitInTime();
            var (forest, gains) = RankingForest.Grow(older, seed, cancellation);
            var error = Enumerable.Range(0, later.Count).Sum(row => Math.Abs(forest.Predict(later.Row(row)) - later.Targets[row]));
            if (error <= minError)
            {
                best = inputs;
                minError = error;
            }
            var byImportance = inputs.Index().OrderByDescending(input => gains[input.Index]).Select(input => input.Item);
            inputs = [.. byImportance.Take(inputs.Length * 2 / 3).Order()];
        }
        return best;
    }

    private sealed class OnSelectedInputs(IRegression inner, int[] kept) : IRegression
    {
        public float Predict(ReadOnlySpan<float> inputs)
        {
            Span<float> picked = stackalloc float[kept.Length];
            TrainingSetParts.Pick(inputs, kept, picked);
            return inner.Predict(picked);
        }
    }
}
