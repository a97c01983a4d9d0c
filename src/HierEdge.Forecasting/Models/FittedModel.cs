namespace HierEdge.Forecasting.Models;

/// <summary>The result of <see cref="IModel.FittedTo"/>: the same model with a quicker way to forecast.</summary>
internal sealed class FittedModel(IModel model, Func<ReadOnlySpan<double>, int, double[]> forecast) : IModel
{
    public string Name => model.Name;

    public int HoursNeeded => model.HoursNeeded;

    public double[] Forecast(ReadOnlySpan<double> history, int horizon) => forecast(history, horizon);
}
