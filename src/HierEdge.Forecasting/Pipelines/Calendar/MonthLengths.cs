using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Pipelines.Calendar;

/// <summary>Forecasts months by their mean day, so that February differs from March even if no season can be learned.</summary>
internal static class MonthLengths
{
    /// <summary>With two years, a model's season includes the lengths of the months.</summary>
    private const int MinMonthsForSeason = 24;

    private const double MeanDays = 365.25 / 12;

    public static CalendarFit Forecast(LocalModel model, CalendarTable past, CalendarHistory history, int horizon)
    {
        var values = history.Known;
        if (past.Step != CalendarStep.Month)
            return model.Forecast(values, horizon);

        double LengthOf(int row) => DateTime.DaysInMonth(past.DateOf(row).Year, past.DateOf(row).Month) / MeanDays;
        double[] evened = [.. values.Select((value, index) => value / LengthOf(history.First + index))];

        // A file of months may hold amounts that do not grow with the days, such as a flat fee. Evening those out makes them rougher.
        var growsWithDays = past.IsEnergy
            || (model.IsBlend && values.Length is > 2 and < MinMonthsForSeason && Roughness(evened) < 1.5 * Roughness(values));
        if (!growsWithDays)
            return model.Forecast(values, horizon);
        var fit = model.Forecast(evened, horizon);
        return fit with { Values = [.. fit.Values.Select((value, step) => value * LengthOf(past.Rows + step))] };
    }

    private static double Roughness(double[] values) =>
        Enumerable.Range(2, values.Length - 2).Sum(row => Math.Abs(values[row] - 2 * values[row - 1] + values[row - 2]));
}
