namespace HierEdge.Forecasting.Learning;

/// <summary>Learns one number from a row of numbers. The same examples and seed give the same result, and it holds no state.</summary>
internal interface ILearner
{
    /// <summary>
    /// Needs at least one example, all finite, in any unit. Work is bounded, and cancellation takes effect within milliseconds.
    /// </summary>
    IRegression Train(TrainingSet examples, int seed, CancellationToken cancellation);
}

/// <summary>What a learner has learned. One instance serves many threads.</summary>
internal interface IRegression
{
    float Predict(ReadOnlySpan<float> inputs);
}

/// <summary>Rows of inputs, one after another and oldest first, and the target of each row.</summary>
internal sealed record TrainingSet(float[] Inputs, float[] Targets)
{
    public int Count => Targets.Length;

    public int Width => Inputs.Length / Count;

    public ReadOnlySpan<float> Row(int row) => Inputs.AsSpan(row * Width, Width);

    public float[] Column(int input)
    {
        var column = new float[Count];
        var width = Width;
        for (var row = 0; row < column.Length; row++)
            column[row] = Inputs[row * width + input];
        return column;
    }
}
