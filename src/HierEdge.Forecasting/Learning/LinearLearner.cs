using System.Numerics.Tensors;
using HierEdge.Forecasting.Numerics;

namespace HierEdge.Forecasting.Learning;

/// <summary>Least squares on standardised examples, with just enough ridge for inputs that repeat each other.</summary>
internal sealed class LinearLearner : ILearner
{
    private const double Ridge = 1e-4;

    public IRegression Train(TrainingSet examples, int seed, CancellationToken cancellation)
    {
        static double[] Widened(float[] values) => Array.ConvertAll(values, value => (double)value);
        double[][] columns = [.. Enumerable.Range(0, examples.Width).Select(input => Widened(examples.Column(input)))];
        var gram = RowMath.Gram(columns, cancellation);
        var targets = Widened(examples.Targets);
        var factor = new Cholesky();
        for (var input = 0; input < gram.Length; input++)
        {
            gram[input][input] += Ridge * examples.Count;
            if (!factor.TryAppend(gram[input], minPivot: 0))
                return new LinearRegression(new float[gram.Length], 0);
        }
        var weights = Array.ConvertAll(columns, column => RowMath.Dot(column, targets));
        factor.Solve(weights);
        return new LinearRegression(Array.ConvertAll(weights, weight => (float)weight), 0);
    }
}

internal sealed class LinearRegression(float[] weights, float bias) : IRegression
{
    public float Predict(ReadOnlySpan<float> inputs) => bias + TensorPrimitives.Dot(inputs, weights);
}
