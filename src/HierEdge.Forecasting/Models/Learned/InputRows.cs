using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Learned;

/// <summary>The layout of a row of inputs. It is kept with a model, so that a later history is read in the same way as the first.</summary>
/// <param name="UnitKwh">Loads are divided by this.</param>
/// <param name="HasWeather">Whether rows have the weather.</param>
/// <param name="Submeters">The children that have an input, by name.</param>
internal sealed record RowLayout(double UnitKwh, bool HasWeather, string[] Submeters);

/// <summary>The inputs that all nodes of a site share. Holidays are day numbers.</summary>
internal sealed record SharedInputs(SiteHistory Site, OutdoorTemperature? Weather, HashSet<int> Holidays, HashSet<int> MinorHolidays);

/// <summary>
/// Builds one node's rows of inputs. A row is for the hour <c>step</c> hours after an origin, and holds no load from the origin on.
/// Learners forecast the difference from <see cref="Anchor"/>, so trees can follow a load to levels that they never saw.
/// </summary>
internal sealed class InputRows(SharedInputs shared, NodeHistory history, RowLayout layout)
{
    private const int OwnInputs = 11;
    private const int CalendarInputs = 8;

    // These shares of the last hour's and the last day's departure remain after each hour.
    private const double HourFade = 0.85;
    private const double DayFade = 0.985;

    // This share of last week's departure is expected to last. It makes up for the four-week median, which follows a change slowly.
    private const double LastingShare = 0.6;

    private readonly Departures own = new(history);
    private readonly Departures?[] submeters = Array.ConvertAll(layout.Submeters, name =>
        shared.Site.Hierarchy.IndexOf(name) is >= 0 and var node ? new Departures(shared.Site.Nodes[node]) : null);

    public RowLayout Layout => layout;

    public int Width => OwnInputs + CalendarInputs + (layout.HasWeather ? OutdoorTemperature.Drivers : 0) + submeters.Length;

    private LocalClock Clock => shared.Site.Clock;

    /// <summary>
    /// Returns the usual load plus a departure, which fades from the last hour's to a share of last week's at that time of day.
    /// </summary>
    public double Anchor(int origin, int step)
    {
        var fade = Math.Pow(HourFade, step);
        var lasting = own.Mean(origin + step % Cycle.Day - Cycle.Day, count: Cycle.DaysPerWeek, stride: Cycle.Day);
        return own.Usual(origin + step % Cycle.Week) + fade * own.At(origin - 1) + (1 - fade) * LastingShare * lasting;
    }

    public void Write(int origin, int step, Span<float> row)
    {
        // Later weeks reuse the first week's load inputs at a lead of one week, with their own calendar and weather.
        var lead = Math.Min(step, Cycle.Week - 1);
        var last = origin - 1;
        var inFirstWeek = origin + step % Cycle.Week;
        var fade = Math.Pow(HourFade, lead);
        WriteOwn(last, inFirstWeek, lead, row);
        WriteCalendar(last, origin + step, inFirstWeek, lead, row[OwnInputs..]);

        var next = OwnInputs + CalendarInputs;
        for (var driver = 0; layout.HasWeather && driver < OutdoorTemperature.Drivers; driver++)
            row[next++] = (float)(UnusualDegrees(driver, origin + step, inFirstWeek) - fade * UnusualDegrees(driver, last, last));
        foreach (var submeter in submeters)
            row[next++] = InUnits(fade * (submeter?.JumpAt(history.HourOf(last, Clock)) ?? 0));
    }

    /// <summary>Scales kWh to the row's unit. The result is bounded, so that an extreme reading cannot overflow a learner's sums.</summary>
    public float InUnits(double kwh) => (float)Math.Clamp(kwh / layout.UnitKwh, -1e6, 1e6);

    private void WriteOwn(int last, int target, int lead, Span<float> row)
    {
        var fade = Math.Pow(HourFade, lead);
        var toLatestDay = (target - last + Cycle.Day - 1) / Cycle.Day * Cycle.Day;

        // Moves the origin and the target back by some hours, and returns the part of the target's departure that the origin's did not
        // explain.
        double Unexplained(int hoursBack, int days) =>
            own.Mean(target - hoursBack, days, Cycle.Day) - fade * own.Mean(last - hoursBack, days, Cycle.Day);

        ReadOnlySpan<double> kwh =
        [
            own.Usual(target),
            fade * (own.Usual(target) - history.Kwh[last] + own.At(last)),
            fade * own.At(last),
            fade * (own.At(last) - own.At(last - 1)),
            fade * (own.At(last) - own.Mean(last - 2, count: 3)),
            fade * (own.At(last) - own.Mean(last, Cycle.Day)),
            Math.Pow(DayFade, lead) * own.Mean(last, Cycle.Day),
            own.Mean(last, Cycle.Week),
            Unexplained(toLatestDay, days: 1),
            Unexplained(toLatestDay, days: Cycle.DaysPerWeek),
            Unexplained(Cycle.Week, days: 1),
        ];
        for (var input = 0; input < kwh.Length; input++)
            row[input] = InUnits(kwh[input]);
    }

    private void WriteCalendar(int last, int target, int inFirstWeek, int lead, Span<float> row)
    {
        var (weekday, hour) = Math.DivRem(Clock.HourOfWeek(history.HourOf(target, Clock)), Cycle.Day);
        var (sine, cosine) = MathF.SinCos(MathF.Tau * hour / Cycle.Day);
        ReadOnlySpan<float> calendar =
            [sine, cosine, weekday, weekday >= 5 ? 1 : 0, Holiday(target), Holiday(last), Holiday(inFirstWeek - Cycle.Week), lead];
        calendar.CopyTo(row);
    }

    private float Holiday(int index)
    {
        var day = Clock.DayOf(history.HourOf(index, Clock));
        return shared.Holidays.Contains(day) ? 1 : shared.MinorHolidays.Contains(day) ? 0.5f : 0;
    }

    /// <summary>
    /// Returns an hour's degrees minus those of the hours that its usual load comes from, or zero if the weather is unknown.
    /// </summary>
    private double UnusualDegrees(int driver, int index, int inFirstWeek)
    {
        var hour = history.HourOf(index, Clock);
        if (shared.Weather is not { } weather || !weather.IsKnown(hour))
            return 0;
        var sum = 0.0;
        var count = 0;
        for (var week = 1; week <= Math.Min(Departures.UsualWeeks, inFirstWeek / Cycle.Week); week++)
        {
            var earlier = history.HourOf(inFirstWeek - week * Cycle.Week, Clock);
            if (weather.IsKnown(earlier))
            {
                sum += weather.Degrees(driver, earlier);
                count++;
            }
        }
        return count == 0 ? 0 : weather.Degrees(driver, hour) - sum / count;
    }
}
