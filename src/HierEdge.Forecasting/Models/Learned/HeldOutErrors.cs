using HierEdge.Forecasting.Intervals;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Learned;

/// <summary>
/// A model's errors on the hours held out of its training. They are kept with the model, so a later forecast need not run trials.
/// </summary>
internal sealed class HeldOutErrors
{
    private readonly int endHourOfWeek;
    private readonly (int HoursBack, double[] Kwh)[] errors;

    /// <summary>Takes trials that end within the history. The hour after the history is <paramref name="endHourOfWeek"/>.</summary>
    public HeldOutErrors(IEnumerable<Trial> trials, double[] history, int endHourOfWeek)
    {
        errors = [.. trials.Select(trial => (history.Length - trial.Origin, SubtractFromHistory(history, trial.Origin, trial.Kwh)))];
        this.endHourOfWeek = endHourOfWeek;
    }

    /// <summary>Rebuilds trials with these errors, on the latest hours of a history that fall at the same times of the week.</summary>
    public Trial[] AsTrials(double[] history, int hourOfWeek)
    {
        var end = history.Length - Cycle.Phase(hourOfWeek - endHourOfWeek, Cycle.Week);
        return
        [
            .. errors.Where(trial => trial.HoursBack <= end)
                .Select(trial => new Trial(end - trial.HoursBack, SubtractFromHistory(history, end - trial.HoursBack, trial.Kwh))),
        ];
    }

    private static double[] SubtractFromHistory(double[] history, int origin, double[] kwh)
    {
        var rest = new double[kwh.Length];
        for (var step = 0; step < rest.Length; step++)
            rest[step] = history[origin + step] - kwh[step];
        return rest;
    }
}
