namespace HierEdge.Forecasting.Evaluation;

/// <summary>How well each method would have forecast a history.</summary>
public sealed class BacktestResult
{
    internal BacktestResult(IReadOnlyList<DateTimeOffset> origins, IReadOnlyList<BacktestScore> scores, IReadOnlyList<string> notes)
    {
        Origins = origins;
        Scores = scores;
        Notes = notes;
    }

    /// <summary>When the first hour of each scored forecast starts, oldest first.</summary>
    public IReadOnlyList<DateTimeOffset> Origins { get; }

    /// <summary>
    /// One score for each method, level and window, in that order. All levels together come before each level, and the whole horizon
    /// before its windows. The benchmark comes last, unless it is one of the methods compared.
    /// </summary>
    public IReadOnlyList<BacktestScore> Scores { get; }

    /// <summary>One score for each method that reconciles across time and each block size from 1 to 24 hours.</summary>
    public IReadOnlyList<TemporalScore> TemporalScores { get; internal init; } = [];

    /// <summary>One score for each of <see cref="BacktestOptions.By"/>, each of its periods that was scored, and each method.</summary>
    public IReadOnlyList<PeriodScore> PeriodScores { get; internal init; } = [];

    /// <summary>Whether the methods really differ. Null for fewer than three methods, the benchmark included, or a single node.</summary>
    public RankTest? Ranks { get; internal init; }

    /// <summary>What a user should know: the hours that were left out, each fallback, and what could not be scored.</summary>
    public IReadOnlyList<string> Notes { get; }
}
