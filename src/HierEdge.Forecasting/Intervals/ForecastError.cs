using System.Numerics;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Intervals;

/// <summary>One hour's out-of-sample error, with the kind of hour that it was made on.</summary>
/// <param name="Kwh">What was measured, less what was forecast.</param>
/// <param name="Weight">Recent errors count for more.</param>
/// <param name="Lead">See <see cref="LeadOf"/>.</param>
/// <param name="Slot">See <see cref="SlotsOf"/>.</param>
internal readonly record struct ForecastError(double Kwh, float Weight, byte Lead, byte Slot)
{
    public const int Leads = 32;
    public const int Slots = 2 * Cycle.Day;

    /// <summary>Classes of horizon that double in length: hours 1 to 3, 4 to 9, 10 to 21, 22 to 45, 46 to 93, and so on.</summary>
    public static byte LeadOf(int step) => (byte)BitOperations.Log2((uint)(step / 3 + 1));

    /// <summary>
    /// The time of day of each hour of a forecast, plus 24 if the forecast has it busy for that time of day. That tells
    /// working days from the others without a calendar.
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

            // Just off the middle, so that rounding cannot split a flat forecast.
            var busyAbove = (min + max) / 2 + 1e-9 * Math.Abs(max);
            for (var step = first; step < kwh.Length; step += Cycle.Day)
                slots[step] = (byte)((forecast.Origin + step) % Cycle.Day + (kwh[step] > busyAbove ? Cycle.Day : 0));
        }
        return slots;
    }
}
