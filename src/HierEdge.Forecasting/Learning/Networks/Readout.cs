namespace HierEdge.Forecasting.Learning.Networks;

/// <summary>A network's last layer: a weight for each unit, and a bias.</summary>
internal readonly record struct Readout(int Start, int Units)
{
    public int End => Start + Units + 1;

    public void Randomise(float[] weights, Random random) => new DenseLayer(Start, Units, 1).Randomise(weights, Units, random);

    public float Forward(ReadOnlySpan<float> weights, ReadOnlySpan<float> units, ReadOnlySpan<float> kept)
    {
        var output = weights[End - 1];
        for (var unit = 0; unit < Units; unit++)
            output += weights[Start + unit] * kept[unit] * units[unit];
        return output;
    }

    public void Backward(
        ReadOnlySpan<float> weights, ReadOnlySpan<float> units, ReadOnlySpan<float> kept, float slope, Span<float> gradient,
        Span<float> unitSlopes)
    {
        gradient[End - 1] += slope;
        for (var unit = 0; unit < Units; unit++)
        {
            gradient[Start + unit] += slope * kept[unit] * units[unit];
            unitSlopes[unit] = slope * kept[unit] * weights[Start + unit];
        }
    }
}
