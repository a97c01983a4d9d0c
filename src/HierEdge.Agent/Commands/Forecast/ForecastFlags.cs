using System.CommandLine;
using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Platform;
using HierEdge.Forecasting;

namespace HierEdge.Agent.Commands.Forecast;

/// <summary>The options that <c>forecast</c> and <c>backtest</c> share, whichever models they run.</summary>
internal sealed class ForecastFlags
{
    public const int MaxHorizonHours = 366 * TimeSpan.HoursPerDay;

    private const int MaxThreads = 1024;

    private readonly Option<TimeZoneInfo?> timeZone = CommonOptions.TimeZone();
    private readonly Option<int?> horizon = CommonOptions.Number(
        "--horizon", "Forecast this many steps ahead. The default is 168 hours, 14 days, 12 months or 3 years.", min: 1, MaxHorizonHours);
    private readonly Option<int?> middleLevel = CommonOptions.MiddleLevel();
    private readonly Option<bool> allowNegative = CommonOptions.AllowNegative();
    private readonly Option<string?> outliers = CommonOptions.ShortChoice(
        "--outliers", "Clean spikes and level shifts out of the history, or leave them in. The default depends on the model.", "on", "off");
    private readonly Option<string[]> modelOptions =
        new("--model-option") { Description = "Change one setting of the model. You can repeat this option.", HelpName = "KEY=VALUE" };
    private readonly Option<int?> threads =
        CommonOptions.Number("--threads", "Use at most this many threads. The default is one for each core.", min: 1, MaxThreads);

    public void AddTo(Verb verb)
    {
        verb.Add(OptionGroup.Site, timeZone);
        verb.Add(OptionGroup.Period, horizon);
        verb.Add(OptionGroup.Method, middleLevel, allowNegative, outliers, modelOptions, threads);
    }

    /// <summary>Each option that was given replaces its default, which comes from the site file or the library.</summary>
    public ForecastOptions Read(ParseResult parsed, ForecastOptions defaults) => defaults with
    {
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
                throw new InputException($"--model-option does not take '{setting}'. Write the setting as KEY=VALUE.");
            merged[key] = value;
        }
        return merged;
    }
}
