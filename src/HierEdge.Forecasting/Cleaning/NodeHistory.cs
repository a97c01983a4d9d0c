using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Cleaning;

/// <summary>The history that a model learns one node from: its latest weeks on the wall clock, with no gaps.</summary>
/// <param name="Kwh">The hours, oldest first. The array is empty if the node has no reading at all.</param>
/// <param name="IsFilled">Which of those hours are estimates.</param>
/// <param name="RecentHours">How many of the latest hours describe the node's present behaviour.</param>
/// <param name="End">The wall-clock hour after the last of <paramref name="Kwh"/>. For a silent meter it lies in the past.</param>
/// <param name="Notes">What a user should know about these readings.</param>
internal sealed record NodeHistory(double[] Kwh, bool[] IsFilled, int RecentHours, int End, IReadOnlyList<string> Notes)
{
    private const int MinSilentHoursForNote = 3;
    private const int MinFilledPercentForNote = 20;

    public bool ShowsExport { get; init; }

    /// <summary>For each week, latest first, how many empty weeks after it were left out. Empty if none were.</summary>
    public int[] WeeksLeftOut { get; init; } = [];

    public int Start => End - Kwh.Length;

    public int RecentStart => Math.Max(Start, End - RecentHours);

    public bool IsConstant => Kwh.Length == 0 || !Kwh.AsSpan(RecentStart - Start).ContainsAnyExcept(Kwh[^1]);

    /// <summary>Takes the latest weeks that have readings. Leaving out whole weeks keeps the weekly pattern in place.</summary>
    public static NodeHistory FromReadings(double[] readings, int weeks, int recentHours)
    {
        var end = readings.AsSpan().LastIndexOfAnyExcept(double.NaN) + 1;
        if (end == 0)
            return new NodeHistory([], [], recentHours, 0, ["There are no readings yet, so the forecast is zero."]);

        var window = new double[Math.Min(end, weeks * Cycle.Week)];
        var free = window.Length;
        List<int> weeksLeftOut = [];
        for (var weekEnd = end; weekEnd > 0 && free > 0; weekEnd -= Cycle.Week)
        {
            var week = readings.AsSpan(Math.Max(0, weekEnd - Cycle.Week)..weekEnd);
            if (!week.ContainsAnyExcept(double.NaN))
                continue;
            weeksLeftOut.Add((end - weekEnd) / Cycle.Week - weeksLeftOut.Count);
            free -= week.Length;
            week.CopyTo(window.AsSpan(free));
        }
        var kwh = window[(free + window.AsSpan(free).IndexOfAnyExcept(double.NaN))..];

        List<string> notes = [];
        var silence = DurationText.InWords(readings.Length - end);
        if (readings.Length - end >= MinSilentHoursForNote)
            notes.Add($"No reading for the last {silence}. The forecast is made from earlier readings.");
        var isFilled = Array.ConvertAll(kwh, double.IsNaN);
        var recent = isFilled.AsSpan(Math.Max(0, kwh.Length - recentHours));
        var filledPercent = 100 * recent.Count(true) / recent.Length;
        if (filledPercent >= MinFilledPercentForNote)
            notes.Add($"{filledPercent}% of the hours used were missing and have been estimated.");
        Gaps.Fill(kwh);
        return new NodeHistory(kwh, isFilled, recentHours, end, notes) { WeeksLeftOut = weeksLeftOut[^1] > 0 ? [.. weeksLeftOut] : [] };
    }

    /// <summary>
    /// Returns the wall-clock hour of an index. Indexes past the end are forecast hours, which for a silent meter skip the whole weeks of
    /// its silence.
    /// </summary>
    public int HourOf(int index, LocalClock clock) => Start + index + Cycle.Week * (
        index >= Kwh.Length ? (clock.HistoryHours - End) / Cycle.Week
        : WeeksLeftOut.Length > 0 ? -WeeksLeftOut[(Kwh.Length - 1 - index) / Cycle.Week]
        : 0);

    /// <summary>Returns the hours with NaN in place of each estimate.</summary>
    public double[] Measured()
    {
        var measured = new double[Kwh.Length];
        for (var hour = 0; hour < measured.Length; hour++)
            measured[hour] = IsFilled[hour] ? double.NaN : Kwh[hour];
        return measured;
    }

    /// <summary>Returns a value for each hour of a range. Beyond its ends the history repeats its nearest week or day.</summary>
    public double[] Extend(int start, int end)
    {
        var result = new double[end - start];
        if (Kwh.Length == 0)
            return result;
        var period = Cycle.LongestWithin(Kwh.Length);
        var edge = Math.Min(Kwh.Length, Cycle.Week);
        var before = Cycle.Average(Kwh.AsSpan(..edge), period);
        var after = Cycle.Average(Kwh.AsSpan(^edge..), period);
        for (var hour = start; hour < end; hour++)
        {
            result[hour - start] = hour < Start ? before[Cycle.Phase(hour - Start, period)]
                : hour < End ? Kwh[hour - Start]
                : after[(hour - End + edge) % period];
        }
        return result;
    }
}
