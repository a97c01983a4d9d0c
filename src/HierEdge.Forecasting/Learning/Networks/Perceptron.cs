using System.Numerics.Tensors;

namespace HierEdge.Forecasting.Learning.Networks;

/// <summary>An MLP with one hidden layer of rectified linear units.</summary>
internal sealed class Perceptron(int width, int units) : INetwork
{
    // The hidden biases come first.
    private readonly DenseLayer hidden = new(units, width, units);
    private readonly Readout readout = new(units + width * units, units);

    public int Units => units;

    public int ScratchLength => 2 * units;

    public float[] NewWeights(Random random)
    {
        var weights = new float[readout.End];
        new DenseLayer(0, 1, units).Randomise(weights, width, random);
        hidden.Randomise(weights, width, random);
        readout.Randomise(weights, random);
        return weights;
    }

    public float Forward(ReadOnlySpan<float> weights, ReadOnlySpan<float> inputs, ReadOnlySpan<float> kept, Span<float> scratch)
    {
        var active = scratch[..units];
        weights[..units].CopyTo(active);
        hidden.AddTo(active, weights, inputs);
        foreach (ref var unit in active)
            unit = float.MaxNative(unit, 0);
        return readout.Forward(weights, active, kept);
    }

    public void Backward(
        ReadOnlySpan<float> weights, ReadOnlySpan<float> inputs, ReadOnlySpan<float> kept, Span<float> scratch,
        float slope, Span<float> gradient)
    {
        Span<float> active = scratch[..units];
        Span<float> slopes = scratch.Slice(units, units);
        readout.Backward(weights, active, kept, slope, gradient, slopes);
        for (var unit = 0; unit < units; unit++)
            slopes[unit] *= active[unit] > 0 ? 1 : 0;
        TensorPrimitives.Add(gradient[..units], slopes, gradient[..units]);
        hidden.AddGradient(gradient, inputs, slopes);
    }
}
