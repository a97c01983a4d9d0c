using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models;

/// <summary>Describes in words what was done to a node's hours.</summary>
internal static class Explainer
{
    public static Explanation Explain(NodeFit fit, NodeHistory history, LocalClock clock)
    {
        var filled = Runs(fit.FirstHourUsed, history.Kwh.Length, history, clock, index =>
            history.IsFilled[index] ? ("filled", "The readings were missing, so they were estimated from other weeks.") : null);
        var outliers = fit.Outliers.Select(outlier => Describe(outlier, clock.InstantOf(history.HourOf(outlier.Index, clock))));
        return new Explanation(fit.Members, [.. filled.Concat(outliers).Concat(fit.Treatments).OrderBy(treatment => treatment.Start)]);
    }

    /// <summary>Joins neighbouring hours that were treated alike. Indexes past the history are hours of the forecast.</summary>
    public static List<Treatment> Runs(
        int start, int end, NodeHistory history, LocalClock clock, Func<int, (string Kind, string Detail)?> treatmentOf)
    {
        List<Treatment> runs = [];
        for (var first = start; first < end;)
        {
            var treatment = treatmentOf(first);
            var hour = history.HourOf(first, clock);
            var hours = 1;
            while (first + hours < end && history.HourOf(first + hours, clock) == hour + hours && treatmentOf(first + hours) == treatment)
                hours++;
            if (treatment is var (kind, detail))
                runs.Add(new Treatment(clock.InstantOf(hour), hours, kind, detail));
            first += hours;
        }
        return runs;
    }

    private static Treatment Describe(Outlier outlier, DateTimeOffset start)
    {
        var size = FormattableString.Invariant($"{Math.Abs(outlier.Size):0.###} kWh");
        var side = outlier.Size > 0 ? "above" : "below";
        var change = outlier.Size > 0 ? "rose" : "fell";
        return outlier.Kind == OutlierKind.Additive
            ? new Treatment(start, 1, "outlier", $"The reading was {size} {side} what was expected, so the model ignored it.")
            : new Treatment(start, 1, "level-shift", $"Use {change} by {size} an hour. Earlier hours were moved to match.");
    }
}
