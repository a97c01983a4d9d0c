using HierEdge.Forecasting;

namespace HierEdge.Agent.Configuration;

/// <summary>Reads the <c>[forecast]</c> table.</summary>
internal static class ForecastReader
{
    public static ForecastOptions Read(Section? forecast, Site site)
    {
        forecast?.Allow(
            "model", "options", "reconcile", "middle_level", "temporal", "training_minutes", "training_mib",
            "outliers", "horizon");
        return site.Forecast with
        {
            Model = forecast?.Choice("model", Forecaster.Models) ?? site.Forecast.Model,
            Reconciliation = forecast?.Choice("reconcile", Forecaster.Reconciliations) ?? site.Forecast.Reconciliation,
            ModelOptions = ReadModelOptions(forecast),
            MiddleLevel = forecast?.Integer("middle_level", 1, 12) ?? site.Forecast.MiddleLevel,
            Temporal = forecast?.Choice("temporal", Forecaster.Temporals) ?? site.Forecast.Temporal,
            CleanOutliers = forecast?.Choice("outliers", "on", "off") is { } choice ? choice == "on" : site.Forecast.CleanOutliers,
            // The published points need a forecast of at least 24 hours.
            HorizonHours = forecast?.Integer("horizon", 24, 8784) ?? site.Forecast.HorizonHours,
            SignedNodes = [.. site.Meters.Where(meter => meter.IsSigned).Select(meter => meter.Node)],
        };
    }

    public static TrainingBudget ReadTrainingBudget(Section? forecast) => new(
        TimeSpan.FromMinutes(forecast?.Integer("training_minutes", 1, 720) ?? 30),
        (long)(forecast?.Integer("training_mib", 16, 65_536) ?? 256) << 20);

    /// <summary>Reads <c>forecast.options</c>, which holds what <c>--model-option</c> takes.</summary>
    private static Dictionary<string, string> ReadModelOptions(Section? forecast)
    {
        Dictionary<string, string> options = [];
        if (forecast?.Table("options") is not { } table)
            return options;
        foreach (var key in table.Keys)
        {
            options[key] = table.Literal(key);
            try
            {
                // This call makes the library check the options now, so that a mistake does not wait for the first forecast.
                Forecaster.HistoryWeeks(new ForecastOptions { ModelOptions = options });
            }
            catch (ArgumentException refusal)
            {
                throw table.Error(key, refusal.Message);
            }
        }
        return options;
    }
}
