namespace HierEdge.Forecasting.Series;

/// <summary>The outdoor temperature on the wall clock, as the degrees of heating and cooling that a building feels.</summary>
internal sealed class OutdoorTemperature
{
    public const int Drivers = 4;

    private const double HeatingBelowCelsius = 15;
    private const double CoolingAboveCelsius = 17;

    // Weather forecasts come in steps of up to six hours.
    private const int MaxInterpolatedHours = 6;

    // Air handling follows the weather within hours, but the building's walls and floors take a day.
    private const double QuickShare = 0.5;
    private const double SlowShare = 0.05;

    private readonly double[] quickCelsius;
    private readonly double[] slowCelsius;

    public OutdoorTemperature(HourlyTable table, LocalClock clock)
    {
        var celsius = clock.Align(table);
        InterpolateShortGaps(celsius);
        quickCelsius = Smooth(celsius, QuickShare);
        slowCelsius = Smooth(celsius, SlowShare);
    }

    public bool IsKnown(int hour) => hour < quickCelsius.Length && !double.IsNaN(quickCelsius[hour]);

    /// <summary>
    /// Returns the degrees of one driver. Drivers 0 and 1 are quick and slow heating, and 2 and 3 are quick and slow cooling.
    /// </summary>
    public double Degrees(int driver, int hour)
    {
        var celsius = driver % 2 == 0 ? quickCelsius[hour] : slowCelsius[hour];
        return Math.Max(0, driver < 2 ? HeatingBelowCelsius - celsius : celsius - CoolingAboveCelsius);
    }

    private static void InterpolateShortGaps(double[] celsius)
    {
        var known = -1;
        for (var hour = 0; hour < celsius.Length; hour++)
        {
            // A value outside this range is not real weather, but a sensor's error code or the wrong unit.
            if (celsius[hour] is not (>= -90 and <= 60))
            {
                celsius[hour] = double.NaN;
                continue;
            }
            for (var gap = known + 1; known >= 0 && gap < hour && hour - known <= MaxInterpolatedHours; gap++)
                celsius[gap] = double.Lerp(celsius[known], celsius[hour], (double)(gap - known) / (hour - known));
            known = hour;
        }
    }

    private static double[] Smooth(double[] celsius, double share)
    {
        var level = double.NaN;
        return Array.ConvertAll(celsius, now => level = double.IsNaN(level) ? now : level + share * (now - level));
    }
}
