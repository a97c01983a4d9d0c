using System.Numerics.Tensors;

namespace HierEdge.Forecasting.Learning.Kernels;

/// <summary>Some rows, stored by input so that a new row's similarity to all of them takes a few long vector steps.</summary>
internal sealed class KernelPoints(SvrKernel kernel, TrainingSet examples, int[] rows)
{
    private readonly float[][] columns =
        [.. Enumerable.Range(0, examples.Width).Select(input => Array.ConvertAll(rows, row => examples.Row(row)[input]))];
    private readonly float[] squaredLengths = Array.ConvertAll(rows, row => TensorPrimitives.SumOfSquares(examples.Row(row)));

    // Each standardised input adds 1 to a squared length on average, so gamma is one over their number.
    private float Gamma => 1f / columns.Length;

    public float[] SelfSimilarities() =>
        Array.ConvertAll(squaredLengths, squared => kernel == SvrKernel.Radial ? 2 : MathF.Pow(1 + Gamma * squared, 3));

    /// <summary>Writes the kernel's value for each stored row: exp(−γ|x − y|²) + 1, or (1 + γ x·y)³. The 1 in each is the bias.</summary>
    public void Similarities(ReadOnlySpan<float> inputs, Span<float> similarities)
    {
        if (kernel == SvrKernel.Radial)
        {
            similarities.Fill(-Gamma * TensorPrimitives.SumOfSquares(inputs));
            TensorPrimitives.MultiplyAdd(squaredLengths, -Gamma, similarities, similarities);
        }
        else
        {
            similarities.Fill(1);
        }
        var scale = kernel == SvrKernel.Radial ? 2 * Gamma : Gamma;
        for (var input = 0; input < columns.Length; input++)
            TensorPrimitives.MultiplyAdd(columns[input], scale * inputs[input], similarities, similarities);

        if (kernel == SvrKernel.Radial)
        {
            TensorPrimitives.Exp(similarities, similarities);
            TensorPrimitives.Add(similarities, 1, similarities);
            return;
        }
        foreach (ref var similarity in similarities)
            similarity *= similarity * similarity;
    }
}
