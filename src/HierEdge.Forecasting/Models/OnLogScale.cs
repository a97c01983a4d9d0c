namespace HierEdge.Forecasting.Models;

/// <summary>Runs a model on log(1 + value / offset). A series with a negative value, or only zeros, is left as it is.</summary>
internal sealed class OnLogScale(IModel model) : IModel
{
    // The offset makes zeros safe. It is a share of the mean, so the result does not depend on the unit.
    private const double OffsetShare = 0.01;
    private const double MaxGrowth = 100;

    public string Name => model.Name;

    public int HoursNeeded => model.HoursNeeded;

    public int TrialCount => model.TrialCount;

    public static IModel If(bool isAsked, IModel model) => isAsked ? new OnLogScale(model) : model;

    /// <summary>
    /// Replaces values far above the history with NaN, so that the pipeline falls back. Undoing a transform can make a mild trend
    /// explode.
    /// </summary>
    public static double[] RejectExplosiveValues(double[] forecast, ReadOnlySpan<double> history)
    {
        var limit = MaxGrowth * history.ToArray().Max();
        return Array.ConvertAll(forecast, value => limit <= 0 || value <= limit ? value : double.NaN);
    }

    public double[] Forecast(ReadOnlySpan<double> history, int horizon) =>
        Offset(history) is { } offset ? ForecastLogs(model, offset, history, horizon) : model.Forecast(history, horizon);

    public IModel FittedTo(ReadOnlySpan<double> history)
    {
        if (Offset(history) is not { } offset)
            return model.FittedTo(history);

        // Parameters that were fitted to logs do not suit a stretch whose logs cannot be taken, so such a stretch gets a new fit.
        var fitted = model.FittedTo(Logs(history, offset));
        return new FittedModel(this, (stretch, horizon) =>
            Offset(stretch) is null ? model.Forecast(stretch, horizon) : ForecastLogs(fitted, offset, stretch, horizon));
    }

    private static double[] ForecastLogs(IModel ofLogs, double offset, ReadOnlySpan<double> history, int horizon) => RejectExplosiveValues(
        Array.ConvertAll(ofLogs.Forecast(Logs(history, offset), horizon), log => offset * Math.Max(0, Math.Exp(log) - 1)), history);

    private static double? Offset(ReadOnlySpan<double> history) =>
        history.ToArray() is var values && values.Min() >= 0 && OffsetShare * values.Average() is > 0 and var offset ? offset : null;

    private static double[] Logs(ReadOnlySpan<double> history, double offset) =>
        Array.ConvertAll(history.ToArray(), value => Math.Log(1 + value / offset));
}
