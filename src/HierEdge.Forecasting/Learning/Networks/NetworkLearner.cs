using System.Numerics.Tensors;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Learning.Networks;

/// <summary>
/// Trains a network on standardised examples for the least Huber loss. Every tenth stretch of rows is held out, and the weights that
/// did best on those are kept.
/// </summary>
/// <param name="Shape">The network for rows of a given width.</param>
/// <param name="RowBudget">About how many rows to learn from, over all passes.</param>
internal sealed record NetworkLearner(Func<int, INetwork> Shape, int RowBudget) : ILearner
{
    private const int BatchRows = 32;
    private const int MinRowsToHoldOut = 100;

    // Neighbouring hours are so alike that single held-out rows would not show overfitting.
    private const int HeldOutStretch = Cycle.Day;

    // Beyond this many deviations an error counts by its size, not its square, so that spikes do not steer the fit.
    private const float HuberLimit = 0.5f;
    private const float MaxGradient = 5;

    public TrainingRule Training { get; init; } = TrainingRule.Adam;

    /// <summary>The share of hidden units left out of each example.</summary>
    public float Dropout { get; init; }

    /// <summary>
    /// The number of passes over the examples. By default they cover about <see cref="RowBudget"/> rows, in 3 to 300 passes.
    /// </summary>
    public int? Epochs { get; init; }

    public IRegression Train(TrainingSet examples, int seed, CancellationToken cancellation)
    {
        var network = Shape(examples.Width);
        var random = new Random(seed);
        var weights = network.NewWeights(random);
        var optimiser = new Optimiser(Training, weights.Length);
        var stretch = Math.Clamp(examples.Count / 100, 1, HeldOutStretch);
        var rows = Enumerable.Range(0, examples.Count).ToLookup(row => examples.Count >= MinRowsToHoldOut && row / stretch % 10 == 4);
        int[] trainingRows = [.. rows[false]];
        int[] heldOut = [.. rows[true]];

        var epochs = Epochs ?? Math.Clamp((optimiser.WantsWholeBatch ? 4 : 1) * RowBudget / trainingRows.Length, 3, 300);
        var best = new Regression(network, weights);
        var bestError = double.PositiveInfinity;
        for (var epoch = 0; epoch < epochs; epoch++)
        {
            random.Shuffle(trainingRows);
            var rateFactor = 1 - (float)epoch / epochs;
            TrainEpoch(network, weights, optimiser, rateFactor, examples, trainingRows, random, cancellation);

            var now = new Regression(network, [.. weights]);
            var error = heldOut.Sum(row => Math.Abs(now.Predict(examples.Row(row)) - examples.Targets[row]));
            if (error <= bestError)
            {
                best = now;
                bestError = error;
            }
        }
        return best;
    }

    private void TrainEpoch(
        INetwork network, float[] weights, Optimiser optimiser, float rateFactor, TrainingSet examples, int[] rows, Random random,
        CancellationToken cancellation)
    {
        var gradient = new float[weights.Length];
        var scratch = new float[network.ScratchLength];
        var kept = new float[network.Units];
        Array.Fill(kept, 1);
        foreach (var batch in rows.Chunk(optimiser.WantsWholeBatch ? rows.Length : BatchRows))
        {
            Array.Clear(gradient);
            foreach (var row in batch)
            {
                cancellation.ThrowIfCancellationRequested();
                for (var unit = 0; unit < kept.Length && Dropout > 0; unit++)
                    kept[unit] = random.NextSingle() < Dropout ? 0 : 1 / (1 - Dropout);
                var error = network.Forward(weights, examples.Row(row), kept, scratch) - examples.Targets[row];
                var slope = Math.Clamp(error, -HuberLimit, HuberLimit) / batch.Length;
                network.Backward(weights, examples.Row(row), kept, scratch, slope, gradient);
            }
            if (TensorPrimitives.Norm(gradient) is > MaxGradient and var length)
                TensorPrimitives.Multiply(gradient, MaxGradient / length, gradient);
            optimiser.Step(weights, gradient, rateFactor);
        }
    }

    private sealed class Regression(INetwork network, float[] weights) : IRegression
    {
        private const int MaxOnStack = 8192;

        private readonly float[] allKept = [.. Enumerable.Repeat(1f, network.Units)];

        public float Predict(ReadOnlySpan<float> inputs) => network.Forward(
            weights,
            inputs,
            allKept,
            network.ScratchLength <= MaxOnStack ? stackalloc float[network.ScratchLength] : new float[network.ScratchLength]);
    }
}
