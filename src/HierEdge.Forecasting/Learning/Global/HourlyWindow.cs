using System.Numerics.Tensors;
using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Numerics;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Learning.Global;

/// <summary>
/// The hours of one node before an origin, as a learner sees them. A later hour is told as its distance from an anchor, which is the
/// window's own best guess, in a unit of the window's own, so that all meters look alike.
/// </summary>
internal sealed class HourlyWindow
{
    public const int MostDays = 28;

    private const double LargestDistance = 10;

    // The unit is mostly the window's spread, so that a flat meter stays flat among lively ones.
    private const double ShareOfLevelInUnit = 0.25;

    // Of a site's departure from its usual load, over the week ahead.
    private const double ShareThatPasses = 0.3;

    private readonly Surroundings around;
    private readonly NodeHistory history;
    private readonly double[] loadBeside;
    private readonly int start;
    private readonly int origin;
    private readonly double mean;
    private readonly double median;
    private readonly double unit;
    private readonly double lastDay;
    private readonly double dayToDay;
    private readonly double lastHourIsUsually;
    private readonly double floor;
    private readonly bool isConstant;

    public HourlyWindow(Surroundings around, NodeHistory history, double[] loadBeside, int origin, int hours)
    {
        (this.around, this.history, this.loadBeside, this.origin) = (around, history, loadBeside, origin);
        start = Math.Max(0, origin - Math.Min(hours, MostDays * Cycle.Day));
        Span<double> kwh = stackalloc double[origin - start];
        history.Kwh.AsSpan(start..origin).CopyTo(kwh);
        mean = TensorPrimitives.Average<double>(kwh);
        lastDay = TensorPrimitives.Average<double>(kwh[Math.Max(0, kwh.Length - Cycle.Day)..]);
        isConstant = !kwh.ContainsAnyExcept(kwh[0]);
        double spread = 0, changes = 0;
        for (var index = 0; index < kwh.Length; index++)
        {
            spread += Math.Abs(kwh[index] - mean);
            changes += index >= Cycle.Day ? Math.Abs(kwh[index] - kwh[index - Cycle.Day]) : 0;
            floor = kwh[index] < 0 ? double.NegativeInfinity : floor;
        }
        unit = spread / kwh.Length + ShareOfLevelInUnit * Math.Abs(mean);
        dayToDay = changes / Math.Max(1, kwh.Length - Cycle.Day);
        median = Quantile.Median(kwh);
        lastHourIsUsually = Mean(Earlier(origin + Cycle.Day - 1, stackalloc int[MostDays]), 0);
    }

    /// <summary>Adds the inputs for an hour after the origin, and returns its target. Null if there is nothing to learn.</summary>
    public float? AddExample(List<float> inputs, int lead, int lags) => isConstant || history.IsFilled[origin + lead]
        ? null
        : Scaled(history.Kwh[origin + lead] - AddInputs(inputs, lead, lags, isPast: true));

    public double Forecast(List<float> inputs, int lead, int lags, Func<float> predict) =>
        isConstant ? history.Kwh[start] : Math.Max(floor, AddInputs(inputs, lead, lags, isPast: false) + unit * predict());

    /// <summary>Returns the anchor. The first inputs are the same time of day on the last <paramref name="lags"/> days.</summary>
    private double AddInputs(List<float> inputs, int lead, int lags, bool isPast)
    {
        var (index, hour) = (origin + lead, HourOf(origin + lead));
        var (isWorking, alikeCount, weekCount) = (around.IsWorking(hour), 0, 0);
        var days = Earlier(index, stackalloc int[MostDays]);
        Span<int> alike = stackalloc int[MostDays], weeks = stackalloc int[MostDays];
        foreach (var day in days)
        {
            if (around.IsWorking(HourOf(day)) != isWorking)
                continue;
            alike[alikeCount++] = day;
            if ((index - day) % Cycle.Week == 0)
                weeks[weekCount++] = day;
        }
        var guides = alikeCount > 0 ? alike[..Math.Min(alikeCount, 7)] : days;
        var usual = Median(guides, mean);
        var sameWeekday = Median(weeks[..weekCount], usual);
        var anchor = (Mean(guides, 0) + usual + weekCount * sameWeekday) / (2 + weekCount);

        for (var lag = lags - 1; lag >= 0; lag--)
            inputs.Add(lag < days.Length ? Scaled(history.Kwh[days[lag]] - anchor) : 0);
        var nearby = (Mean(guides, -1) + Mean(guides, 1)) / 2;
        var wider = (Mean(guides, -3) + Mean(guides, -2) + Mean(guides, 2) + Mean(guides, 3)) / 4;
        foreach (var kwh in (ReadOnlySpan<double>)[usual, sameWeekday, Mean(days, 0), nearby, wider, mean, median, 0])
            inputs.Add(Scaled(kwh - anchor));
        inputs.AddRange(Scaled(lastDay - mean), Scaled(dayToDay));
        inputs.Add(Scaled((history.Kwh[origin - 1] - anchor) / (1 + lead)));
        inputs.Add(Scaled((history.Kwh[origin - 1] - lastHourIsUsually) / (1 + lead)));
        inputs.AddRange(MathF.Log(1 + Math.Min(lead, Cycle.Day)), days.Length, alikeCount > 0 ? 0 : isWorking ? 1 : -1);
        foreach (ref var guide in guides)
            guide = HourOf(guide);
        AddSurroundings(inputs, hour, guides, isPast);
        return anchor;
    }

    /// <summary>How the hour differs from those that its anchor was taken from.</summary>
    private void AddSurroundings(List<float> inputs, int hour, ReadOnlySpan<int> guides, bool isPast)
    {
        var hourOfWeek = around.Site.Clock.HourOfWeek(hour);
        var (sine, cosine) = MathF.SinCos(MathF.Tau * (hourOfWeek % Cycle.Day) / Cycle.Day);
        inputs.AddRange(sine, cosine, around.IsWorking(hour) ? 1 : 0, around.IsDayOff(hour) ? 1 : 0);

        var now = around.Degrees(hour);
        inputs.Add(Rounded(now?.Heating - MeanOf(guides, static (window, guide) => window.around.Degrees(guide)?.Heating)));
        inputs.Add(Rounded(now?.Cooling - MeanOf(guides, static (window, guide) => window.around.Degrees(guide)?.Cooling)));

        // Learning from what the other meters really did keeps a past cold spell from being put down to the other inputs.
        // But it would hide the temperatures, and the weekly rhythm that a long window shows by itself.
        var seesBeside = isPast && now is null && origin - start < 2 * Cycle.Week;
        inputs.Add(Rounded(seesBeside ? Beside(hour) - MeanBeside(guides) : ChangeExpectedBeside(hour, guides)));
    }

    /// <summary>The change from one kind of day to another, and part of the way back to usual.</summary>
    private double? ChangeExpectedBeside(int hour, ReadOnlySpan<int> guides)
    {
        var usualAtGuides = guides.Length > 0 ? UsualBeside(guides[0]) : null;
        return UsualBeside(hour) - usualAtGuides + ShareThatPasses * (usualAtGuides - MeanBeside(guides));
    }

    /// <summary>At that time of day, on days of that kind before the origin.</summary>
    private double? UsualBeside(int hour)
    {
        var (last, isWorking, sum, count) = (HourOf(origin - 1), around.IsWorking(hour), 0.0, 0);
        for (var past = last - Cycle.Phase(last - hour, Cycle.Day); past >= 0 && past > last - MostDays * Cycle.Day; past -= Cycle.Day)
        {
            if (Beside(past) is { } load && around.IsWorking(past) == isWorking)
                (sum, count) = (sum + load, count + 1);
        }
        return count > 0 ? sum / count : null;
    }

    private double? Beside(int hour) => double.IsFinite(loadBeside[hour]) ? loadBeside[hour] : null;

    private int HourOf(int index) => history.HourOf(index, around.Site.Clock);

    /// <summary>The window's hours at the same time of day as a later one, latest first.</summary>
    private Span<int> Earlier(int index, Span<int> room)
    {
        var count = 0;
        for (index -= Cycle.Day * (1 + (index - origin) / Cycle.Day); index >= start; index -= Cycle.Day)
            room[count++] = index;
        return room[..count];
    }

    private double? MeanBeside(ReadOnlySpan<int> hours) => MeanOf(hours, static (window, hour) => window.Beside(hour));

    /// <summary>Over the hours that have a value.</summary>
    private double? MeanOf(ReadOnlySpan<int> hours, Func<HourlyWindow, int, double?> valueAt)
    {
        var (sum, count) = (0.0, 0);
        foreach (var hour in hours)
        {
            if (valueAt(this, hour) is { } value)
                (sum, count) = (sum + value, count + 1);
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

    private float Scaled(double kwh) => Rounded(Math.Clamp(kwh / unit, -LargestDistance, LargestDistance));

    // A tree would split on the last bits of a difference that should be zero, and the forecast would depend on the unit.
    private static float Rounded(double? value) => (float)(Math.Round(value.GetValueOrDefault() * 4096) / 4096) + 0f;
}
