namespace HierEdge.Forecasting.Evaluation.Backtests;

/// <summary>A model's name with options of its own, such as <c>svr:kernel=linear:inputs=weather</c>.</summary>
internal static class ModelVariant
{
    /// <summary>Returns the options for a variant. Its own model options replace those that all models share.</summary>
    public static ForecastOptions Apply(string variant, ForecastOptions shared)
    {
        var parts = variant.Split(':');
        var options = new Dictionary<string, string>(shared.ModelOptions);
        foreach (var setting in parts.Skip(1))
        {
            if (setting.Split('=') is not [{ Length: > 0 } key, { Length: > 0 } value] || setting.Any(char.IsWhiteSpace))
                throw new ArgumentException($"Write the options of '{variant}' as {parts[0]}:KEY=VALUE:KEY=VALUE, with no spaces.");
            options[key] = value;
        }
        return shared with { Model = parts[0], ModelOptions = options };
    }
}
