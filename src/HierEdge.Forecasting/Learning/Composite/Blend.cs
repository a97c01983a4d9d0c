namespace HierEdge.Forecasting.Learning.Composite;

/// <summary>
/// Combines several learners in two layers. The first layer learns from the older three quarters of the examples, and the second from the
/// first's forecasts of the rest. With no second learner, the first layer gets all the examples and its mean is used.
/// </summary>
internal sealed class Blend(ILearner[] first, ILearner? second) : ILearner
{
    public IRegression Train(TrainingSet examples, int seed, CancellationToken cancellation)
    {
        if (second is null || examples.Count < 2)
        {
            var mean = new LinearRegression([.. first.Select(_ => 1f / first.Length)], 0);
            return new Layers(Array.ConvertAll(first, learner => learner.Train(examples, seed, cancellation)), mean);
        }

        var (older, later) = examples.SplitInTime();
        var members = Array.ConvertAll(first, learner => learner.Train(older, seed, cancellation));
        var forecasts = new float[later.Count * members.Length];
        for (var row = 0; row < later.Count; row++)
        {
            cancellation.ThrowIfCancellationRequested();
            PredictEach(members, later.Row(row), forecasts.AsSpan(row * members.Length));
        }
        return new Layers(members, second.Train(later with { Inputs = forecasts }, seed, cancellation));
    }

    private static void PredictEach(IRegression[] members, ReadOnlySpan<float> inputs, Span<float> forecasts)
    {
        for (var member = 0; member < members.Length; member++)
            forecasts[member] = members[member].Predict(inputs);
    }

    private sealed class Layers(IRegression[] members, IRegression blender) : IRegression
    {
        public float Predict(ReadOnlySpan<float> inputs)
        {
            Span<float> forecasts = stackalloc float[members.Length];
            PredictEach(members, inputs, forecasts);
            return blender.Predict(forecasts);
        }
    }
}
