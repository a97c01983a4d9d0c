using System.Numerics;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Intervals;

/// <summary>One hour's out-of-sample error, with the kind of hour that it was made on.</summary>
/// <param name="Kwh">The reading minus the forecast.</param>
/// <param name="Weight">How much the error counts. Recent errors count more.</param>
/// <param name="Lead">The class of distance ahead, from <see cref="LeadOf"/>.</param>
/// <param name="Slot">The kind of hour, from <see cref="SlotsOf"/>.</param>
internal readonly record struct ForecastError(double Kwh, float Weight, byte Lead, byte Slot)
{
    public const int Leads = 32;
    public const int Slots = 2 * Cycle.Day;

    /// <summary>
    /// Returns a step's class of distance ahead. The classes double in length: hours 1 to 3, 4 to 9, 10 to 21, 22 to 45, and so on.
    /// </summary>
    public static byte LeadOf(int step) => (byte)BitOperations.Log2((uint)(step / 3 + 1));

    /// <summary>
    /// Returns the time of day of each forecast hour, plus 24 if its forecast is high for that time of day. This tells working days from
    /// other days without a calendar.
    /// </summary>
    public static byte[] SlotsOf(Trial forecast)
    {
        var kwh = forecast.Kwh;
        var slots = new byte[forecast.Kwh.Length];
        for (var first = 0; first < Cycle.Day; first++)
        {
            var min = kwh[first];
            var max = kwh[first];
            for (var step = first; step < Cycle.Week; step += Cycle.Day)
            {
                min = Math.Min(min, kwh[step]);
                max = Math.Max(max, kwh[step]);
            }

            // The limit lies just above the middle, so that rounding cannot split a flat forecast.
            var busyAbove = (min + max) / 2 + 1e-9 * Math.Abs(max);
            for (var step = first; step < kwh.Length; step += Cycle.Day)
                slots[step] = (byte)((forecast.Origin + step) % Cycle.Day + (kwh[step] > busyAbove ? Cycle.Day : 0));
        }
        return slots;
    }
}
