using System.CommandLine;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Platform;
using HierEdge.Forecasting;

namespace HierEdge.Agent.Commands.Forecast;

/// <summary>The options that steer a forecast, for every verb that makes one.</summary>
internal sealed class ForecastFlags
{
    private const int MaxHorizonHours = 8784;
    private const int MaxThreads = 1024;

    private readonly Option<string?> model = CommonOptions.Choice("--model", "The model", [.. Forecaster.Models]);
    private readonly Option<string?> reconcile =
        CommonOptions.Choice("--reconcile", "How the nodes are made to add up", [.. Forecaster.Reconciliations]);
    private readonly Option<string?> temporal =
        CommonOptions.Choice("--temporal", "How hours are made to agree with forecasts of longer blocks", Forecaster.Temporals);
    private readonly Option<int?> middleLevel = CommonOptions.MiddleLevel();
    private readonly Option<int?> horizon = CommonOptions.Number(
        "--horizon", "Steps to forecast [default: 168 hours, 14 days, 12 months or 3 years]", least: 1, MaxHorizonHours);
    private readonly Option<TimeZoneInfo?> timeZone = CommonOptions.TimeZone();
    private readonly Option<bool> allowNegative = new("--allow-negative") { Description = "Keep forecasts that are below zero" };
    private readonly Option<int?> threads =
        CommonOptions.Number("--threads", "The most threads to use [default: one per core]", least: 1, MaxThreads);
    private readonly Option<string[]> modelOptions =
        new("--model-option") { Description = "A setting of the model; may be repeated", HelpName = "KEY=VALUE" };
    private readonly Option<string?> outliers =
        CommonOptions.Choice("--outliers", "Clean spikes and level shifts [default: the model's own]", ["on", "off"]);

    /// <summary>Leaves out an option whose name the verb has already taken for one of its own.</summary>
    public void AddTo(Command command)
    {
        Option[] all = [model, reconcile, temporal, middleLevel, horizon, timeZone, allowNegative, outliers, modelOptions, threads];
        foreach (var option in all.ExceptBy(command.Options.Select(own => own.Name), option => option.Name))
            command.Add(option);
    }

    /// <summary>Lays the options that were given over the defaults, which are the site's or the library's.</summary>
    public ForecastOptions Read(ParseResult parsed, ForecastOptions defaults) => defaults with
    {
        Model = parsed.GetValue(model) ?? defaults.Model,
        Reconciliation = parsed.GetValue(reconcile) ?? defaults.Reconciliation,
        Temporal = parsed.GetValue(temporal) ?? defaults.Temporal,
        MiddleLevel = parsed.GetValue(middleLevel) ?? defaults.MiddleLevel,
        HorizonHours = parsed.GetValue(horizon) ?? defaults.HorizonHours,
        TimeZone = parsed.GetValue(timeZone) ?? defaults.TimeZone,
        AllowNegative = parsed.GetValue(allowNegative) || defaults.AllowNegative,
        CleanOutliers = parsed.GetValue(outliers) is { } choice ? choice == "on" : defaults.CleanOutliers,
        Threads = parsed.GetValue(threads) ?? defaults.Threads,
        ModelOptions = Merge(defaults.ModelOptions, parsed.GetValue(modelOptions) ?? []),
    };

    private static Dictionary<string, string> Merge(IEnumerable<KeyValuePair<string, string>> defaults, string[] settings)
    {
        var merged = new Dictionary<string, string>(defaults);
        foreach (var setting in settings)
        {
            if (setting.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } key, { Length: > 0 } value])
                throw new InputException($"--model-option: write '{setting}' as KEY=VALUE.");
            merged[key] = value;
        }
        return merged;
    }
}
