using System.Numerics.Tensors;

namespace HierEdge.Forecasting.Learning.Networks;

/// <summary>A block of weights that joins every input to every output. It is stored by input, so each step is a long vector.</summary>
/// <param name="Start">Where the block begins among a network's weights.</param>
/// <param name="Inputs">The number of inputs.</param>
/// <param name="Outputs">The number of outputs.</param>
internal readonly record struct DenseLayer(int Start, int Inputs, int Outputs)
{
    public int End => Start + Inputs * Outputs;

    /// <summary>
    /// Draws the weights from Glorot's uniform range, for outputs that have <paramref name="inputsInAll"/> inputs in all.
    /// </summary>
    public void Randomise(float[] weights, int inputsInAll, Random random)
    {
        var range = MathF.Sqrt(6f / (inputsInAll + Outputs));
        for (var index = Start; index < End; index++)
            weights[index] = range * (2 * random.NextSingle() - 1);
    }

    public void AddTo(Span<float> outputs, ReadOnlySpan<float> weights, ReadOnlySpan<float> inputs)
    {
        for (var input = 0; input < Inputs; input++)
            TensorPrimitives.MultiplyAdd(weights.Slice(Start + input * Outputs, Outputs), inputs[input], outputs, outputs);
    }

    public void AddGradient(Span<float> gradient, ReadOnlySpan<float> inputs, ReadOnlySpan<float> outputSlopes)
    {
        for (var input = 0; input < Inputs; input++)
        {
            var row = gradient.Slice(Start + input * Outputs, Outputs);
            TensorPrimitives.MultiplyAdd(outputSlopes, inputs[input], row, row);
        }
    }

    public void PassBack(Span<float> inputSlopes, ReadOnlySpan<float> weights, ReadOnlySpan<float> outputSlopes)
    {
        for (var input = 0; input < Inputs; input++)
            inputSlopes[input] = TensorPrimitives.Dot(weights.Slice(Start + input * Outputs, Outputs), outputSlopes);
    }
}
