using System.Numerics.Tensors;

namespace HierEdge.Forecasting.Learning.Kernels;

internal enum SvrKernel { Linear, Polynomial, Radial }

/// <summary>
/// Support vector regression on standardised examples, by coordinate descent on its dual. The bias is a constant added to the kernel,
/// which leaves each coordinate free to move alone.
/// </summary>
internal sealed record SupportVectors(SvrKernel Kernel) : ILearner
{
    private const float Cost = 1;
    private const float Epsilon = 0.1f;
    private const float Tolerance = 0.01f;
    private const int MaxPasses = 100;
    private const int MaxUpdatesPerRow = 20;

    /// <summary>
    /// The most rows that a nonlinear kernel learns from. Beyond it a sample is drawn, because time grows with the square of the rows.
    /// </summary>
    public int MaxRows { get; init; } = 6000;

    public IRegression Train(TrainingSet examples, int seed, CancellationToken cancellation) => Kernel == SvrKernel.Linear
        ? TrainLine(examples, new Random(seed), cancellation)
        : TrainCurve(examples, new Random(seed), cancellation);

    /// <summary>Returns the best coefficient for one row, given the residual under its present coefficient.</summary>
    private static float Best(float coefficient, float residual, float selfSimilarity)
    {
        var free = coefficient * selfSimilarity + residual;
        return Math.Clamp(MathF.CopySign(float.MaxNative(0, Math.Abs(free) - Epsilon), free) / selfSimilarity, -Cost, Cost);
    }

    /// <summary>Trains the linear kernel. It keeps the weights themselves, so an update reads one row, not all of them.</summary>
    private static LinearRegression TrainLine(TrainingSet examples, Random random, CancellationToken cancellation)
    {
        var weights = new float[examples.Width];
        var coefficients = new float[examples.Count];
        var settled = new float[examples.Width];
        int[] rows = [.. Enumerable.Range(0, examples.Count)];
        float bias = 0;
        float settledBias = 0;
        for (var pass = 0; pass < MaxPasses; pass++)
        {
            cancellation.ThrowIfCancellationRequested();
            random.Shuffle(rows);
            foreach (var row in rows)
            {
                var inputs = examples.Row(row);
                var residual = examples.Targets[row] - bias - TensorPrimitives.Dot(inputs, weights);
                var change = Best(coefficients[row], residual, 1 + TensorPrimitives.SumOfSquares(inputs)) - coefficients[row];
                if (change == 0)
                    continue;
                coefficients[row] += change;
                bias += change;
                TensorPrimitives.MultiplyAdd(inputs, change, weights, weights);
            }

            // The weights move around the optimum long before the dual converges, so the later passes are averaged.
            var share = 1f / Math.Max(1, pass + 1 - MaxPasses / 2);
            for (var input = 0; input < weights.Length; input++)
                settled[input] = float.Lerp(settled[input], weights[input], share);
            settledBias = float.Lerp(settledBias, bias, share);
        }
        return new LinearRegression(settled, settledBias);
    }

    private KernelSum TrainCurve(TrainingSet examples, Random random, CancellationToken cancellation)
    {
        int[] rows = [.. Enumerable.Range(0, examples.Count)];
        random.Shuffle(rows);
        rows = rows[..Math.Min(rows.Length, MaxRows)];
        var points = new KernelPoints(Kernel, examples, rows);
        float[] residuals = Array.ConvertAll(rows, row => examples.Targets[row]);
        var coefficients = new float[rows.Length];
        var similarities = new float[rows.Length];
        float[] selves = points.SelfSimilarities();

        var isMoving = true;
        var updates = 0;
        for (var pass = 0; isMoving && pass < MaxPasses && updates < MaxUpdatesPerRow * rows.Length; pass++)
        {
            // Early passes take only the large steps, which make many of the small ones needless.
            var min = Math.Max(Tolerance, MathF.Pow(0.8f, pass));
            isMoving = min > Tolerance;
            for (var point = 0; point < rows.Length; point++)
            {
                var change = Best(coefficients[point], residuals[point], selves[point]) - coefficients[point];
                if (Math.Abs(change) * selves[point] < min)
                    continue;
                cancellation.ThrowIfCancellationRequested();
                coefficients[point] += change;
                isMoving = true;
                updates++;
                points.Similarities(examples.Row(rows[point]), similarities);
                TensorPrimitives.MultiplyAdd(similarities, -change, residuals, residuals);
            }
        }

        int[] support = [.. rows.Where((_, point) => coefficients[point] != 0)];
        return new KernelSum(new KernelPoints(Kernel, examples, support), [.. coefficients.Where(coefficient => coefficient != 0)]);
    }

    private sealed class KernelSum(KernelPoints points, float[] coefficients) : IRegression
    {
        public float Predict(ReadOnlySpan<float> inputs)
        {
            Span<float> similarities = stackalloc float[coefficients.Length];
            points.Similarities(inputs, similarities);
            return TensorPrimitives.Dot(similarities, coefficients);
        }
    }
}
