using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Intervals;
using HierEdge.Forecasting.Models;
using HierEdge.Forecasting.Reconciliation.Temporal;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Pipelines.Hourly;

/// <summary>Turns one node's fit on the wall clock into its base forecast in real hours, with its band and past errors.</summary>
internal sealed class BaseForecastBuilder
{
    private readonly SiteHistory site;
    private readonly string name;
    private readonly NodeHistory history;
    private readonly int silentHours;
    private readonly NodeFit fit;
    private readonly BaseForecast hourly;
    private readonly Lazy<TemporalInput?> temporal;

    public BaseForecastBuilder(SiteHistory site, int node, NodeFitter fitter, BlockForecaster blocks)
    {
        this.site = site;
        name = site.Hierarchy.Nodes[node];
        history = site.Nodes[node];

        // A silent meter is forecast from its last reading. Whole weeks of silence are skipped, because the weekly pattern repeats.
        var silentWeeks = (site.Clock.HistoryHours - history.End) / Cycle.Week;
        silentHours = (site.Clock.HistoryHours - history.End) % Cycle.Week;
        var days = (silentHours + site.Clock.HorizonHours + Cycle.Day - 1) / Cycle.Day;
        fit = fitter(node, Math.Max(Cycle.Week, days * Cycle.Day));
        hourly = WithBand(silentWeeks);
        temporal = new(() => blocks.Forecast(name, history, fit));
    }

    public BaseForecast Build(string temporalMethod, CancellationToken cancellation)
    {
        if (temporalMethod == TemporalTable.None || history.IsConstant)
            return hourly;
        if (temporal.Value is not { } input)
        {
            var why = history.Kwh.Length < 2 * Cycle.Week ? " from under two weeks of history" : "";
            return hourly with { TemporalNote = $"The blocks of the day could not be forecast{why}, so the hours were left as they are." };
        }

        var (kwh, note) = input.Reconcile(temporalMethod, () =>
            KeptFits.GetQuick(site.Options, "penalties", name, () => PenaltySearch.Choose(input.PastDays.Value, cancellation)));
        var bySize = input.BySize.Zip(DayBlocks.Sizes, (sums, size) =>
            RealHours([.. sums.SelectMany(sum => Enumerable.Repeat(sum / size, size))]));
        return hourly with { Kwh = RealHours(kwh), BySize = [.. bySize], TemporalNote = note };
    }

    private double[] RealHours(double[] local) => site.Clock.FromLocal(local[silentHours..]);

    private BaseForecast WithBand(int silentWeeks)
    {
        var measured = history.Measured();
        var band = Band.FromTrials(new Trial(measured.Length, fit.Kwh), fit.Trials, measured, silentWeeks * Cycle.Week);
        List<string> notes = [.. history.Notes, .. fit.Notes];
        if (band is null && measured.Length > 0)
            notes.Add("There are too few past forecast errors, so p10 and p90 are a guess.");
        band ??= Band.Guess(fit.Kwh);
        return new BaseForecast(fit.Model, RealHours(fit.Kwh), new Band(RealHours(band.P10), RealHours(band.P90)), Errors(measured), notes)
        {
            Explanation = site.Options.Explain ? Explainer.Explain(fit, history, site.Clock) : null,
        };
    }

    private double[] Errors(double[] measured)
    {
        var end = measured.Length + silentHours;
        var errors = Trials.EndToEnd(fit.Trials, end);
        for (var hour = end - errors.Length; hour < end; hour++)
        {
            ref var kwh = ref errors[hour - end + errors.Length];
            kwh = hour >= 0 && hour < measured.Length ? measured[hour] - kwh : double.NaN;
        }

        // With no past errors at all, the error is taken to be as large as the forecast.
        if (!errors.AsSpan().ContainsAnyExcept(double.NaN))
            errors[^1] = fit.Kwh.Average(Math.Abs);
        return errors;
    }
}
