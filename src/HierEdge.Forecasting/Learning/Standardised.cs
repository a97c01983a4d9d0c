namespace HierEdge.Forecasting.Learning;

/// <summary>Gives a learner inputs and targets with a mean of 0 and a deviation of 1, so that its settings need no unit.</summary>
internal sealed class Standardised(ILearner learner) : ILearner
{
    // Inputs are clipped, because a network or kernel has learned nothing about values far outside its training.
    private const float MaxDeviations = 8;

    public IRegression Train(TrainingSet examples, int seed, CancellationToken cancellation)
    {
        var inputs = Enumerable.Range(0, examples.Width).Select(input => Spread(examples.Column(input))).ToList();
        float[] means = [.. inputs.Select(input => input.Mean)];
        float[] scales = [.. inputs.Select(input => input.Deviation > 0 ? 1 / input.Deviation : 0)];
        var (mean, deviation) = Spread(examples.Targets);

        var scaled = new float[examples.Inputs.Length];
        for (var row = 0; row < examples.Count; row++)
            Scale(examples.Row(row), means, scales, scaled.AsSpan(row * means.Length, means.Length));
        var targets = Array.ConvertAll(examples.Targets, target => deviation > 0 ? (target - mean) / deviation : 0);
        return new Regression(learner.Train(new TrainingSet(scaled, targets), seed, cancellation), means, scales, mean, deviation);
    }

    private static (float Mean, float Deviation) Spread(float[] values)
    {
        var mean = values.Average(value => (double)value);
        var deviation = Math.Sqrt(values.Average(value => (value - mean) * (value - mean)));
        return ((float)mean, deviation > 1e-6 * Math.Abs(mean) ? (float)deviation : 0);
    }

    private static void Scale(ReadOnlySpan<float> row, float[] means, float[] scales, Span<float> scaled)
    {
        for (var input = 0; input < scaled.Length; input++)
            scaled[input] = Math.Clamp((row[input] - means[input]) * scales[input], -MaxDeviations, MaxDeviations);
    }

    private sealed class Regression(IRegression inner, float[] means, float[] scales, float mean, float deviation) : IRegression
    {
        public float Predict(ReadOnlySpan<float> inputs)
        {
            Span<float> scaled = stackalloc float[means.Length];
            Scale(inputs, means, scales, scaled);
            return mean + deviation * inner.Predict(scaled);
        }
    }
}
