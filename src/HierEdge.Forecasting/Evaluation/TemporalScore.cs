namespace HierEdge.Forecasting.Evaluation;

/// <summary>What reconciling across time did for one method at one block size, over the leaves.</summary>
public sealed class TemporalScore
{
    internal TemporalScore(ForecastMethod method, int blockHours)
    {
        Method = method;
        BlockHours = blockHours;
    }

    /// <summary>The method as it was asked for.</summary>
    public ForecastMethod Method { get; }

    /// <summary>The size of the blocks, which are counted from each origin.</summary>
    public int BlockHours { get; }

    /// <summary>The mean of each leaf's fall in squared error, against the forecast made for this size alone. Above 0 is better.</summary>
    public double? SkillPercent { get; internal init; }

    /// <summary>The standard error of <see cref="SkillPercent"/>, by a seeded bootstrap over the leaves. Null for a single leaf.</summary>
    public double? StandardErrorPercent { get; internal init; }

    /// <summary>How many of a day's 24 hourly forecasts were left unadjusted, on average. The same at every size.</summary>
    public double? UnadjustedHours { get; internal init; }
}
