using System.Numerics.Tensors;
using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Numerics;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Global;

/// <summary>
/// One node's hours before an origin, as inputs for a learner. The anchor is a simple forecast from these hours. The learner predicts the
/// distance from the anchor, in a unit taken from the same hours, so that meters of all sizes look alike.
/// </summary>
internal sealed class HourlyWindow
{
    public const int MaxDays = 28;

    private const double MaxDistance = 10;

    // The unit is mostly the window's spread, so that a steady meter gets a steady forecast even if the others vary.
    private const double ShareOfLevelInUnit = 0.25;

    // This share of a site's departure from its usual load is expected to fade over the week ahead.
    private const double FadingShare = 0.3;

    private readonly SiteContext context;
    private readonly NodeHistory history;
    private readonly double[] otherLoad;
    private readonly int start;
    private readonly int origin;
    private readonly double mean;
    private readonly double median;
    private readonly double unit;
    private readonly double lastDay;
    private readonly double dayToDay;
    private readonly double usualLastHour;
    private readonly double floor;
    private readonly bool isConstant;

    public HourlyWindow(SiteContext context, NodeHistory history, double[] otherLoad, int origin, int hours)
    {
        this.context = context;
        this.history = history;
        this.otherLoad = otherLoad;
        this.origin = origin;
        start = Math.Max(0, origin - Math.Min(hours, MaxDays * Cycle.Day));
        Span<double> kwh = stackalloc double[origin - start];
        history.Kwh.AsSpan(start..origin).CopyTo(kwh);
        mean = TensorPrimitives.Average<double>(kwh);
        lastDay = TensorPrimitives.Average<double>(kwh[Math.Max(0, kwh.Length - Cycle.Day)..]);
        isConstant = !kwh.ContainsAnyExcept(kwh[0]);
        double spread = 0;
        double changes = 0;
        for (var index = 0; index < kwh.Length; index++)
        {
            spread += Math.Abs(kwh[index] - mean);
            changes += index >= Cycle.Day ? Math.Abs(kwh[index] - kwh[index - Cycle.Day]) : 0;
            floor = kwh[index] < 0 ? double.NegativeInfinity : floor;
        }
        unit = spread / kwh.Length + ShareOfLevelInUnit * Math.Abs(mean);
        dayToDay = changes / Math.Max(1, kwh.Length - Cycle.Day);
        median = Quantile.Median(kwh);
        usualLastHour = Mean(Earlier(origin + Cycle.Day - 1, stackalloc int[MaxDays]), 0);
    }

    /// <summary>Adds the inputs for an hour after the origin, and returns its target. Null if there is nothing to learn.</summary>
    public float? AddExample(List<float> inputs, int lead, int lags) => isConstant || history.IsFilled[origin + lead]
        ? null
        : Scaled(history.Kwh[origin + lead] - AddInputs(inputs, lead, lags, isPast: true));

    public double Forecast(List<float> inputs, int lead, int lags, Func<float> predict) =>
        isConstant ? history.Kwh[start] : Math.Max(floor, AddInputs(inputs, lead, lags, isPast: false) + unit * predict());

    /// <summary>
    /// Adds one row of inputs and returns its anchor. The first inputs are the same time of day on the last <paramref name="lags"/> days.
    /// </summary>
    private double AddInputs(List<float> inputs, int lead, int lags, bool isPast)
    {
        var index = origin + lead;
        var hour = HourOf(origin + lead);
        var isWorking = context.IsWorking(hour);
        var alikeCount = 0;
        var weekCount = 0;
        var days = Earlier(index, stackalloc int[MaxDays]);
        Span<int> alike = stackalloc int[MaxDays];
        Span<int> weeks = stackalloc int[MaxDays];
        foreach (var day in days)
        {
            if (context.IsWorking(HourOf(day)) != isWorking)
                continue;
            alike[alikeCount++] = day;
            if ((index - day) % Cycle.Week == 0)
                weeks[weekCount++] = day;
        }
        var anchorHours = alikeCount > 0 ? alike[..Math.Min(alikeCount, Cycle.DaysPerWeek)] : days;
        var usual = Median(anchorHours, mean);
        var sameWeekday = Median(weeks[..weekCount], usual);
        var anchor = (Mean(anchorHours, 0) + usual + weekCount * sameWeekday) / (2 + weekCount);

        for (var lag = lags - 1; lag >= 0; lag--)
            inputs.Add(lag < days.Length ? Scaled(history.Kwh[days[lag]] - anchor) : 0);
        var nearby = (Mean(anchorHours, -1) + Mean(anchorHours, 1)) / 2;
        var wider = (Mean(anchorHours, -3) + Mean(anchorHours, -2) + Mean(anchorHours, 2) + Mean(anchorHours, 3)) / 4;
        foreach (var kwh in (ReadOnlySpan<double>)[usual, sameWeekday, Mean(days, 0), nearby, wider, mean, median, 0])
            inputs.Add(Scaled(kwh - anchor));
        inputs.AddRange(Scaled(lastDay - mean), Scaled(dayToDay));
        inputs.Add(Scaled((history.Kwh[origin - 1] - anchor) / (1 + lead)));
        inputs.Add(Scaled((history.Kwh[origin - 1] - usualLastHour) / (1 + lead)));
        inputs.AddRange(MathF.Log(1 + Math.Min(lead, Cycle.Day)), days.Length, alikeCount > 0 ? 0 : isWorking ? 1 : -1);
        foreach (ref var anchorHour in anchorHours)
            anchorHour = HourOf(anchorHour);
        AddContext(inputs, hour, anchorHours, isPast);
        return anchor;
    }

    /// <summary>Adds the calendar, and how the weather and the other meters differ from the hours that the anchor was taken from.</summary>
    private void AddContext(List<float> inputs, int hour, ReadOnlySpan<int> anchorHours, bool isPast)
    {
        var hourOfWeek = context.Site.Clock.HourOfWeek(hour);
        var (sine, cosine) = MathF.SinCos(MathF.Tau * (hourOfWeek % Cycle.Day) / Cycle.Day);
        inputs.AddRange(sine, cosine, context.IsWorking(hour) ? 1 : 0, context.IsDayOff(hour) ? 1 : 0);

        var now = context.Degrees(hour);
        inputs.Add(Rounded(now?.Heating - MeanOf(anchorHours, static (window, anchorHour) => window.context.Degrees(anchorHour)?.Heating)));
        inputs.Add(Rounded(now?.Cooling - MeanOf(anchorHours, static (window, anchorHour) => window.context.Degrees(anchorHour)?.Cooling)));

        // In training, the other meters' real load explains a past cold spell, which the model would otherwise blame on other inputs. It
        // is left out if there are temperatures or a long window, because the model would then ignore those.
        var seesOtherLoad = isPast && now is null && origin - start < 2 * Cycle.Week;
        inputs.Add(Rounded(seesOtherLoad ? OtherLoadAt(hour) - MeanOtherLoad(anchorHours) : ExpectedChangeInOtherLoad(hour, anchorHours)));
    }

    /// <summary>
    /// Returns the expected change in the other meters: that from one kind of day to another, and part of the way back to their usual
    /// load.
    /// </summary>
    private double? ExpectedChangeInOtherLoad(int hour, ReadOnlySpan<int> anchorHours)
    {
        var usualAtAnchor = anchorHours.Length > 0 ? UsualOtherLoad(anchorHours[0]) : null;
        return UsualOtherLoad(hour) - usualAtAnchor + FadingShare * (usualAtAnchor - MeanOtherLoad(anchorHours));
    }

    /// <summary>Returns the other meters' mean load at that time of day, on days of the same kind before the origin.</summary>
    private double? UsualOtherLoad(int hour)
    {
        var last = HourOf(origin - 1);
        var isWorking = context.IsWorking(hour);
        var sum = 0.0;
        var count = 0;
        for (var past = last - Cycle.Phase(last - hour, Cycle.Day); past >= 0 && past > last - MaxDays * Cycle.Day; past -= Cycle.Day)
        {
            if (OtherLoadAt(past) is { } load && context.IsWorking(past) == isWorking)
            {
                sum += load;
                count++;
            }
        }
        return count > 0 ? sum / count : null;
    }

    private double? OtherLoadAt(int hour) => double.IsFinite(otherLoad[hour]) ? otherLoad[hour] : null;

    private int HourOf(int index) => history.HourOf(index, context.Site.Clock);

    /// <summary>Returns the window's hours at the same time of day as a later one, latest first.</summary>
    private Span<int> Earlier(int index, Span<int> buffer)
    {
        var count = 0;
        for (index -= Cycle.Day * (1 + (index - origin) / Cycle.Day); index >= start; index -= Cycle.Day)
            buffer[count++] = index;
        return buffer[..count];
    }

    private double? MeanOtherLoad(ReadOnlySpan<int> hours) => MeanOf(hours, static (window, hour) => window.OtherLoadAt(hour));

    /// <summary>Returns the mean over the hours that have a value, or null if none has.</summary>
    private double? MeanOf(ReadOnlySpan<int> hours, Func<HourlyWindow, int, double?> valueAt)
    {
        var sum = 0.0;
        var count = 0;
        foreach (var hour in hours)
        {
            if (valueAt(this, hour) is { } value)
            {
                sum += value;
                count++;
            }
        }
        return count > 0 ? sum / count : null;
    }

    private double Mean(ReadOnlySpan<int> indexes, int shift)
    {
        var sum = 0.0;
        foreach (var index in indexes)
            sum += history.Kwh[Math.Clamp(index + shift, start, origin - 1)];
        return indexes.Length > 0 ? sum / indexes.Length : mean;
    }

    private double Median(ReadOnlySpan<int> indexes, double otherwise)
    {
        Span<double> kwh = stackalloc double[indexes.Length];
        for (var place = 0; place < kwh.Length; place++)
            kwh[place] = history.Kwh[indexes[place]];
        return kwh.IsEmpty ? otherwise : Quantile.Median(kwh);
    }

    private float Scaled(double kwh) => Rounded(Math.Clamp(kwh / unit, -MaxDistance, MaxDistance));

    // Inputs are rounded, or a tree would split on rounding errors, and the forecast would depend on the unit.
    private static float Rounded(double? value) => (float)(Math.Round(value.GetValueOrDefault() * 4096) / 4096) + 0f;
}
