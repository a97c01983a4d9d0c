namespace HierEdge.Forecasting.Models;

/// <summary>Forecasts one series. A model holds no state, so one instance serves many threads.</summary>
internal interface IModel
{
    string Name { get; }

    /// <summary>The least history that <see cref="Forecast"/> may be given.</summary>
    int HoursNeeded { get; }

    /// <summary>The number of earlier origins at which the model is tried, to learn its errors. A slow model asks for fewer.</summary>
    int TrialCount => 12;

    /// <summary>Forecasts the <paramref name="horizon"/> hours that follow a history with no gaps.</summary>
    double[] Forecast(ReadOnlySpan<double> history, int horizon);

    /// <summary>
    /// Returns the model with its form and parameters fixed on a history, so that it forecasts quickly. The result still takes its state
    /// from the stretch of the series that it is given, earlier or later. A model that is already quick returns itself.
    /// </summary>
    IModel FittedTo(ReadOnlySpan<double> history) => this;
}
