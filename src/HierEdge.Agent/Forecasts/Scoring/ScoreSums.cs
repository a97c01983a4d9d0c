namespace HierEdge.Agent.Forecasts.Scoring;

/// <summary>Adds up the errors behind one score.</summary>
internal sealed class ScoreSums
{
    /// <summary>An error below the last published decimal is only rounding.</summary>
    private const double RoundingKwh = 1e-6;

    private readonly HashSet<DateTimeOffset> hours = [];
    private double errorKwh, naiveErrorKwh;
    private int count, covered;

    public void Add(DateTimeOffset hour, KeptHour forecast, double measuredKwh, double lastWeekKwh)
    {
        // Measurements are rounded like the kept forecast, so that a steady load lies inside a band of zero width.
        var measured = (float)measuredKwh;
        var lastWeek = (float)lastWeekKwh;
        if (!float.IsFinite(forecast.Kwh) || !float.IsFinite(measured) || !float.IsFinite(lastWeek))
            return;
        hours.Add(hour);
        count++;
        errorKwh += Math.Abs((double)forecast.Kwh - measured);
        naiveErrorKwh += Math.Abs((double)lastWeek - measured);
        covered += measured >= forecast.P10 - RoundingKwh && measured <= forecast.P90 + RoundingKwh ? 1 : 0;
    }

    public Score ToScore() => hours.Count < Score.MinHours
        ? new Score(hours.Count)
        : new Score(
            hours.Count,
            MaeKwh: Math.Round(errorKwh / count, 6),
            NaiveMaeKwh: Math.Round(naiveErrorKwh / count, 6),
            Ratio: naiveErrorKwh / count >= RoundingKwh ? Math.Round(errorKwh / naiveErrorKwh, 4) : null,
            Coverage: Math.Round((double)covered / count, 4));
}
