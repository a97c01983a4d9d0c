namespace HierEdge.Agent.Forecasts.Scoring;

/// <summary>Adds up the errors behind one score.</summary>
internal sealed class ScoreSums
{
    /// <summary>Errors below the last published decimal are rounding.</summary>
    private const double LeastKwh = 1e-6;

    private readonly HashSet<DateTimeOffset> hours = [];
    private double errorKwh, naiveErrorKwh;
    private int count, covered;

    public void Add(DateTimeOffset hour, KeptHour forecast, double measuredKwh, double lastWeekKwh)
    {
        // Rounded as the forecast was, so that a steady load lies inside a band of no width.
        var (measured, lastWeek) = ((float)measuredKwh, (float)lastWeekKwh);
        if (!float.IsFinite(forecast.Kwh) || !float.IsFinite(measured) || !float.IsFinite(lastWeek))
            return;
        hours.Add(hour);
        count++;
        errorKwh += Math.Abs((double)forecast.Kwh - measured);
        naiveErrorKwh += Math.Abs((double)lastWeek - measured);
        covered += measured >= forecast.P10 - LeastKwh && measured <= forecast.P90 + LeastKwh ? 1 : 0;
    }

    public Score ToScore() => hours.Count < Score.MinHours
        ? new Score(hours.Count)
        : new Score(
            hours.Count, Math.Round(errorKwh / count, 6), Math.Round(naiveErrorKwh / count, 6),
            naiveErrorKwh / count >= LeastKwh ? Math.Round(errorKwh / naiveErrorKwh, 4) : null, Math.Round((double)covered / count, 4));
}
