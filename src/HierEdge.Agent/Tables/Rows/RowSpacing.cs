namespace HierEdge.Agent.Tables.Rows;

/// <summary>
/// Measures how far apart one meter's rows are. A steady step shows whether a long gap is a missing row or a longer interval.
/// </summary>
internal sealed class RowSpacing
{
    private const long Hour = TimeSpan.TicksPerHour;
    private const int MaxSteps = 64;
    private const int MaxChanges = 1000;

    /// <summary>This many longer gaps in a row mean that the interval has changed. Fewer mean that rows are missing.</summary>
    private const int RowsToLengthen = 8;
    private const int RowsToShorten = 3;

    private static readonly long[] UsualSteps =
        [.. new[] { 1, 2, 5, 10, 15, 20, 30, 60, 120, 180, 300, 600, 900, 1200, 1800, 3600 }
            .Select(seconds => seconds * TimeSpan.TicksPerSecond)];

    private readonly Dictionary<long, long> counts = [];
    private readonly List<(long From, long Step)> changes = [];
    private long lastGap, runStep, runFrom, runLength, gaps, shortGaps, repeats;
    private double logOfGaps;

    /// <summary>The most common gap between rows, or the shortest one if every gap is over an hour.</summary>
    public long Step { get; private set; } = Hour;

    public long ShortestGap { get; private set; } = long.MaxValue;

    public bool IsRegular { get; private set; } = true;

    /// <summary>Whether the rows are mostly more than an hour apart.</summary>
    public bool IsCoarse => gaps > 0 && (shortGaps == 0 || 10 * shortGaps < gaps);

    /// <summary>Each step that lasted for several rows, oldest first.</summary>
    public IEnumerable<long> Steps => changes.Select(change => change.Step).DefaultIfEmpty(Step).Distinct();

    /// <summary>How far a logger's timestamp may be from its step and still count as on time.</summary>
    public static long Slack(long step) => Math.Max(step / 20, step >= 10 * TimeSpan.TicksPerMinute ? TimeSpan.TicksPerMinute : 0);

    public void Add(long from, long gap)
    {
        if (gap != lastGap && NearestUsualStep(gap) is var step && step != runStep)
        {
            EndRun();
            runStep = step;
            runFrom = from;
        }
        lastGap = gap;
        runLength++;
    }

    public void Finish()
    {
        EndRun();
        if (shortGaps == 0)
        {
            Step = gaps > 0 ? ShortestGap : Hour;
            return;
        }
        var (step, count) = counts.MaxBy(each => (each.Value, -each.Key));
        IsRegular = changes.Count < MaxChanges
            && (2 * repeats >= shortGaps || (count >= 0.4 * shortGaps && counts.Keys.All(other => other % step == 0)));
        Step = IsRegular ? step : (long)Math.Exp(logOfGaps / shortGaps);
    }

    /// <summary>The step that applies from an instant on.</summary>
    public long StepAt(long ticks)
    {
        if (changes.Count < 2)
            return changes.Count == 0 ? Step : changes[0].Step;
        var index = changes.BinarySearch((ticks, long.MaxValue));
        return changes[Math.Max(~index - 1, 0)].Step;
    }

    private static long NearestUsualStep(long gap)
    {
        foreach (var step in UsualSteps)
        {
            if (Math.Abs(gap - step) <= step / 20)
                return step;
        }
        return gap;
    }

    private void EndRun()
    {
        var length = runLength;
        runLength = 0;
        if (length == 0)
            return;
        gaps += length;
        ShortestGap = Math.Min(ShortestGap, runStep);
        if (runStep > Hour)
            return;
        shortGaps += length;
        repeats += length - 1;
        logOfGaps += length * Math.Log(runStep);
        if (counts.Count < (length > 1 ? 2 * MaxSteps : MaxSteps) || counts.ContainsKey(runStep))
            counts[runStep] = counts.GetValueOrDefault(runStep) + length;

        // The first step must not be longer than an earlier gap. Otherwise a run of missing rows would be taken for the step.
        var currentStep = changes.Count > 0 ? changes[^1].Step : ShortestGap;
        var needed = runStep > currentStep ? RowsToLengthen : changes.Count > 0 ? RowsToShorten : 2;
        if ((changes.Count == 0 || runStep != currentStep) && length >= needed && changes.Count < MaxChanges)
        {
            if (changes.Count == 0 && runStep > currentStep && counts.GetValueOrDefault(currentStep) > 1)
                changes.Add((0, currentStep));
            changes.Add((runFrom, runStep));
        }
    }
}
