using HierEdge.Forecasting.Intervals;
using HierEdge.Forecasting.Numerics;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Auto;

/// <summary>
/// A node's response to temperature. It is taken out of the history, and added back to the forecast of the rest. It counts only as far as
/// it lowered the errors of the trials, and only for hours whose temperature is known.
/// </summary>
/// <param name="Forecast">The forecast, with <paramref name="Share"/> of the response in it.</param>
/// <param name="Gain">The share by which the response lowered the trials' error.</param>
/// <param name="Share">How much of the response is used, from 0 to 1.</param>
/// <param name="HoursAhead">How many hours of the forecast have a temperature.</param>
internal sealed record WeatherAdjustment(WeightedForecast Forecast, double Gain, double Share, int HoursAhead)
{
    private const int MinHours = Cycle.Week;
    private const int Inputs = 2 * OutdoorTemperature.Drivers;
    private const double Shrinkage = 200;
    private const double DecayPerWeek = 0.9;
    private const double TrialDecayPerWeek = 0.7;

    // The response was fitted to the same hours that test it, so a gain below this may be chance.
    private const double MinGain = 0.01;
    private const double GainForFullShare = 0.06;

    /// <summary>Fits and tests the response. Returns null if too few hours have a temperature.</summary>
    /// <param name="plain">The forecast without weather.</param>
    /// <param name="weather">The site's outdoor temperature.</param>
    /// <param name="hours">The wall-clock hour of each hour of the history and the forecast.</param>
    /// <param name="weigh">Makes a forecast as <paramref name="plain"/> was made.</param>
    public static WeatherAdjustment? Try(
        WeightedForecast plain, OutdoorTemperature weather, int[] hours, Func<double[], WeightedForecast> weigh)
    {
        var profile = plain.Profile;
        var end = plain.Profile.Kwh.Length;
        if (Response(profile, weather, hours) is not { } response)
            return null;
        var rest = weigh([.. profile.Kwh.Select((kwh, hour) => kwh - response[hour])]);

        double[] Mix(int origin, double[] without, double[] with, Func<int, double> shareAt) => [.. without.Select((kwh, step) =>
            weather.IsKnown(hours[origin + step]) ? kwh + shareAt(step) * (with[step] + response[origin + step] - kwh) : kwh)];
        Trial[] MixTrials(Func<int, double> shareAt) =>
            [.. plain.Trials.Zip(rest.Trials, (without, with) => new Trial(with.Origin, Mix(with.Origin, without.Kwh, with.Kwh, shareAt)))];

        var plainError = Error(plain.Trials, profile);
        var gain = plainError > 0 ? 1 - Error(MixTrials(_ => 1), profile) / plainError : 0;
        var share = Math.Clamp((gain - MinGain) / (GainForFullShare - MinGain), 0, 1);

        // The trials get temperatures only as far ahead as the forecast has them, or they would make its band too narrow.
        double ShareAt(int step) => weather.IsKnown(hours[end + step]) ? share : 0;
        var weights = ShareAt(0) > 0.5 ? rest.WeightsByLead : plain.WeightsByLead;
        var mixed = new WeightedForecast(profile, Mix(end, plain.Kwh, rest.Kwh, ShareAt), MixTrials(ShareAt), weights);
        return new WeatherAdjustment(mixed, gain, share, hours[end..].Count(weather.IsKnown));
    }

    public string Describe() =>
        Share == 0 ? "Not used: the weather did not clearly lower this node's recent errors."
        : HoursAhead == 0 ? FormattableString.Invariant($"Weather lowered recent errors by {Gain:0%}, but no hour ahead has a temperature.")
        : FormattableString.Invariant($"Used at {Share:0%}: the measured temperatures lowered recent errors by {Gain:0%}.");

    /// <summary>Returns the kWh that the weather explains in each hour. Comparing hours a week apart cancels the weekly pattern.</summary>
    private static double[]? Response(WeeklyProfile profile, OutdoorTemperature weather, int[] hours)
    {
        var end = profile.Kwh.Length;
        int[] paired = [.. Enumerable.Range(Cycle.Week, end - Cycle.Week).Where(hour => IsUsable(hour) && IsUsable(hour - Cycle.Week))];
        if (paired.Length < MinHours)
            return null;

        // A building responds differently to the weather when it is in use.
        var week = profile.Steady[end..];
        var min = week.Min();
        var range = week.Max() - week.Min();
        var busyness = Array.ConvertAll(week, kwh => range > 0 ? (kwh - min) / range : 0.5);

        // The regression needs inputs in the target's unit, so degrees are multiplied by the mean change in kWh.
        var changes = Array.ConvertAll(paired, hour => profile.Kwh[hour] - profile.Kwh[hour - Cycle.Week]);
        var kwhPerDegree = changes.Average(Math.Abs);
        var columns = new double[Inputs * paired.Length];
        for (var cell = 0; cell < columns.Length; cell++)
        {
            var (input, row) = Math.DivRem(cell, paired.Length);
            columns[cell] = Input(input, paired[row]) - Input(input, paired[row] - Cycle.Week);
        }
        var recency = Array.ConvertAll(paired, hour => Math.Pow(DecayPerWeek, (double)(end - hour) / Cycle.Week));
        var coefficients = LeastAbsolute.Fit(columns, changes, recency, Shrinkage, rounds: 5);

        var response = new double[hours.Length];
        for (var hour = 0; hour < hours.Length; hour++)
        {
            if (!weather.IsKnown(hours[hour]))
                response[hour] = double.NaN;
            for (var input = 0; input < Inputs && !double.IsNaN(response[hour]); input++)
                response[hour] += coefficients[input] * Input(input, hour);
        }

        // An hour with no temperature takes the response of the nearest day that has one, so that the gap causes no jump.
        for (var hour = Cycle.Day; hour < hours.Length; hour++)
            response[hour] = double.IsNaN(response[hour]) ? response[hour - Cycle.Day] : response[hour];
        for (var hour = hours.Length - Cycle.Day - 1; hour >= 0; hour--)
            response[hour] = double.IsNaN(response[hour]) ? response[hour + Cycle.Day] : response[hour];

        // NaN remains only if some time of day never had a temperature.
        return response.Any(double.IsNaN) ? null : response;

        bool IsUsable(int hour) => profile.IsNormal[hour] && weather.IsKnown(hours[hour]);

        double Input(int input, int hour)
        {
            var busy = busyness[Cycle.Phase(hour - end, Cycle.Week)];
            return kwhPerDegree * weather.Degrees(input / 2, hours[hour]) * (input % 2 == 0 ? busy : 1 - busy);
        }
    }

    private static double Error(Trial[] trials, WeeklyProfile profile)
    {
        var sum = 0.0;
        foreach (var trial in trials)
        {
            var recency = Math.Pow(TrialDecayPerWeek, (double)(profile.Kwh.Length - trial.Origin) / Cycle.Week);
            for (var hour = trial.Origin; hour < Math.Min(trial.Origin + Cycle.Week, profile.Kwh.Length); hour++)
                sum += profile.IsNormal[hour] ? recency * Math.Abs(profile.Kwh[hour] - trial.Kwh[hour - trial.Origin]) : 0;
        }
        return sum;
    }
}
