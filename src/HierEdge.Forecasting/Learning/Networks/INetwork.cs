namespace HierEdge.Forecasting.Learning.Networks;

/// <summary>The shape of a neural network with one output. Its weights and its working memory belong to the caller.</summary>
internal interface INetwork
{
    /// <summary>The number of units in the last hidden layer, to which dropout applies.</summary>
    int Units { get; }

    int ScratchLength { get; }

    float[] NewWeights(Random random);

    /// <summary>Returns the output for one row, and leaves in <paramref name="scratch"/> what <see cref="Backward"/> needs.</summary>
    /// <param name="weights">The weights, laid out as by <see cref="NewWeights"/>.</param>
    /// <param name="inputs">One row.</param>
    /// <param name="kept">A factor for each of the <see cref="Units"/>. Without dropout they are all 1.</param>
    /// <param name="scratch">Working memory.</param>
    float Forward(ReadOnlySpan<float> weights, ReadOnlySpan<float> inputs, ReadOnlySpan<float> kept, Span<float> scratch);

    /// <summary>Adds <paramref name="slope"/> times the gradient of the last <see cref="Forward"/>'s output.</summary>
    void Backward(
        ReadOnlySpan<float> weights, ReadOnlySpan<float> inputs, ReadOnlySpan<float> kept, Span<float> scratch,
        float slope, Span<float> gradient);
}
