using System.Globalization;

namespace HierEdge.Forecasting.Models;

/// <summary>Reads the value of a model option, or says what it must be.</summary>
internal static class OptionValue
{
    public static int WholeNumber(string key, string value, int min, int max) =>
        int.TryParse(value, CultureInfo.InvariantCulture, out var number) && number >= min && number <= max
            ? number
            : throw new ArgumentException($"The model option {key} must be a whole number from {min} to {max}, not '{value}'.");

    /// <summary>Returns the value's index among the choices.</summary>
    public static int Choice(string key, string value, params string[] choices) => choices.IndexOf(value) is >= 0 and var place
        ? place
        : throw new ArgumentException(
            $"The model option {key} must be {string.Join(", ", choices[..^1])} or {choices[^1]}, not '{value}'.");
}
