using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Weather;

/// <summary>Takes each hour's mean outdoor temperature, in °C, out of a table of any form.</summary>
internal static class WeatherFile
{
    /// <summary>
    /// A few different impossible values are a sensor's error codes. More than this many mean that the file is in another unit.
    /// </summary>
    private const int MaxErrorCodes = 5;

    public static HourlyTable Read(string path, TableOptions options, Action<string> note)
    {
        HashSet<double> codes = [];
        var impossible = 0;
        var table = TableReader.Read(path, options with { Values = ValueKind.Temperature, ScreenCelsius = Screen }, note);
        if (!table[0].ContainsAnyExcept(double.NaN))
            throw NotCelsius();
        if (impossible > 0)
            note($"{path}: temperatures that are impossible outdoors count as missing. The file has {impossible} of them.");
        return table;

        double Screen(double celsius)
        {
            if (Celsius.IsWeather(celsius))
                return celsius;
            impossible++;
            return codes.Add(celsius) && codes.Count > MaxErrorCodes ? throw NotCelsius() : double.NaN;
        }

        InputException NotCelsius() =>
            new($"{path}: the values are not outdoor temperatures in °C. If they are in °F, give the column the title 'temperature_F'.");
    }
}
