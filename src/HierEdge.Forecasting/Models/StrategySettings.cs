namespace HierEdge.Forecasting.Models;

/// <summary>What a learner sees beside a node's own hours and the calendar.</summary>
internal enum InputSet { Own, Weather, Submeters, All, Selected }

/// <summary>How <c>blend</c> combines the forecasts of its first layer.</summary>
internal enum SecondLayer { Mean, Linear, Mlp, Svr, Gbm, Forest }

/// <summary>The model options that choose the inputs of a learned model, and the second layer of <c>blend</c>.</summary>
internal sealed record StrategySettings(InputSet Inputs = InputSet.All, SecondLayer Second = SecondLayer.Mean)
{
    public const string Keys = "inputs, second";

    public bool UsesWeather => Inputs is not (InputSet.Own or InputSet.Submeters);

    public bool UsesSubmeters => Inputs is not (InputSet.Own or InputSet.Weather);

    /// <summary>Returns the settings with one option changed, or null if the key is not one of <see cref="Keys"/>.</summary>
    public StrategySettings? With(string key, string value) => key switch
    {
        "inputs" => this with { Inputs = (InputSet)OptionValue.Choice(key, value, "own", "weather", "submeters", "all", "selected") },
        "second" => this with { Second = (SecondLayer)OptionValue.Choice(key, value, "mean", "linear", "mlp", "svr", "gbm", "forest") },
        _ => null,
    };
}
