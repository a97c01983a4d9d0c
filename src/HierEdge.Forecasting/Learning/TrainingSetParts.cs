namespace HierEdge.Forecasting.Learning;

internal static class TrainingSetParts
{
    /// <summary>Splits two or more examples into the older three quarters and the rest.</summary>
    public static (TrainingSet Older, TrainingSet Later) SplitInTime(this TrainingSet examples)
    {
        var rows = examples.Count * 3 / 4;
        var cut = rows * examples.Width;
        return (new(examples.Inputs[..cut], examples.Targets[..rows]), new(examples.Inputs[cut..], examples.Targets[rows..]));
    }

    public static TrainingSet WithOnly(this TrainingSet examples, int[] inputs)
    {
        var kept = new float[examples.Count * inputs.Length];
        for (var row = 0; row < examples.Count; row++)
            Pick(examples.Row(row), inputs, kept.AsSpan(row * inputs.Length));
        return examples with { Inputs = kept };
    }

    public static void Pick(ReadOnlySpan<float> row, int[] inputs, Span<float> picked)
    {
        for (var place = 0; place < inputs.Length; place++)
            picked[place] = row[inputs[place]];
    }
}
