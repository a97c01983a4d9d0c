using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Intervals;
using HierEdge.Forecasting.Models;
using HierEdge.Forecasting.Models.Global;
using HierEdge.Forecasting.Numerics;
using HierEdge.Forecasting.Reconciliation;
using HierEdge.Forecasting.Reconciliation.Penalised;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Pipelines.Calendar;

/// <summary>
/// Turns days, months or years into a reconciled forecast: fill the gaps, forecast each node, learn its past errors, and reconcile.
/// </summary>
internal sealed class CalendarPipeline
{
    private const int MaxHorizonSteps = 1000;
    private const int DefaultWeeks = 52;
    private const int GlobalTrials = 3;
    private const int MinValuesForNetwork = 500;

    private readonly CalendarTable table;
    private readonly CalendarOptions options;
    private readonly ModelSettings settings;
    private readonly GlobalModel? globalModel;
    private readonly LocalModel local;
    private readonly ParallelOptions parallel;

    public CalendarPipeline(CalendarTable table, CalendarOptions options, CancellationToken cancellation)
    {
        this.table = table;
        this.options = options;
        settings = ModelTable.ReadSettings(options.ModelOptions);
        Hierarchy = Hierarchy.FromMeters(table.Columns);
        Horizon = options.HorizonSteps ?? table.Step switch { CalendarStep.Day => 14, CalendarStep.Month => 12, _ => 3 };
        Check();
        globalModel = ModelTable.RowOf(options.Model).Global;
        // A node that the global model cannot forecast falls back to auto.
        local = new LocalModel(globalModel is null ? options.Model : "auto", settings, table.Period);
        parallel = ParallelLoop.Options(options.Threads, cancellation);
    }

    public Hierarchy Hierarchy { get; }

    public int Horizon { get; }

    public static IReconciler FindReconciler(string name) => ReconcilerTable.Find(name) is not PatternReconciler and var reconciler
        ? reconciler
        : throw new ArgumentException($"{name} needs hourly readings. For days, months or years choose another, such as wls-var.");

    public static void CheckExplanatoryIsUsed(CalendarTable? explanatory, IEnumerable<string> models)
    {
        if (explanatory is not null && models.All(model => ModelTable.RowOf(model).Global is null))
            throw new ArgumentException("Only the global models use explanatory series. Choose global-mlp, global-lstm or global-gbm.");
    }

    /// <summary>Forecasts the steps that follow an origin, and makes the nodes add up.</summary>
    public CalendarForecast Run(int origin, IReconciler reconciler)
    {
        var baseForecasts = ForecastEachNode(origin);
        var reconciled = baseForecasts.Reconcile(reconciler);

        DateOnly[] dates = [.. Enumerable.Range(origin, Horizon).Select(table.DateOf)];
        string[] selection = options.Explanatory is null ? [] : [ExplanatorySeries.Note(baseForecasts.Explanatory)];
        return new CalendarForecast(Hierarchy, dates, reconciled.Method, reconciled.Nodes, [.. reconciled.Notes, .. selection])
        {
            Explanatory = baseForecasts.Explanatory,
        };
    }

    /// <summary>
    /// Makes the base forecasts. It reads only the rows before the origin, of both the history and the explanatory series.
    /// </summary>
    public BaseForecasts ForecastEachNode(int origin)
    {
        if (Horizon > table.RowOf(DateOnly.MaxValue) - origin)
            throw new ArgumentException("The forecast would run past the year 9999. Check the dates.");
        var (histories, fits, explanatory) = FitAt(origin);
        var errors = PastErrors(origin, histories);
        var bands = new CalendarBands(errors, table.Period);
        var hasFewExamples = histories.Sum(history => history.Known.Length) < MinValuesForNetwork;
        var nodes = fits.Select((fit, node) =>
        {
            var band = bands.Around(node, fit.Values);
            double[] known = [.. errors[node].SelectMany(trial => trial).DefaultIfEmpty(double.NaN)];
            if (band is null)
                known[0] = fit.Values[0] / 2;
            string[] notes = [.. Notes(histories[node], fit, isGuess: band is null, hasFewExamples)];
            return new BaseForecast(fit.Model, fit.Values, band ?? Band.Guess(fit.Values), known, notes);
        }).ToArray();
        return new BaseForecasts(nodes, InputOf(histories, nodes)) { Explanatory = explanatory };
    }

    private ReconciliationInput InputOf(CalendarHistory[] histories, BaseForecast[] forecasts) => new(
        Hierarchy,
        Array.ConvertAll(forecasts, forecast => forecast.Kwh),
        IsSigned: leaf => options.AllowNegative || histories[leaf].Values.Any(value => value < 0),
        IsFixed: node => Hierarchy.IsLeaf(node) && !histories[node].Values.AsSpan().ContainsAnyExcept(forecasts[node].Kwh[0]),
        ResidualsOf: node => forecasts[node].PastErrors,
        HistoryOf: leaf => histories[leaf].Values,
        options.MiddleLevel,
        parallel.CancellationToken);

    private (CalendarHistory[] Histories, CalendarFit[] Fits, string[] Explanatory) FitAt(int origin)
    {
        var first = table.Step == CalendarStep.Day ? Math.Max(0, origin - Cycle.DaysPerWeek * (settings.WeeksAsked ?? DefaultWeeks)) : 0;
        var past = table.Cut(first, origin);
        var histories = CalendarHistory.OfNodes(Hierarchy, past);
        var fits = new CalendarFit[histories.Length];
        var selected = globalModel is null ? [] : FitTogether(globalModel, past, histories, fits);
        ParallelLoop.For(fits.Length, parallel, node => fits[node] ??= MonthLengths.Forecast(local, past, histories[node], Horizon));
        return (histories, fits, selected);
    }

    /// <summary>Fills in the nodes that the global model can forecast, and returns the explanatory series that it used.</summary>
    private string[] FitTogether(GlobalModel model, CalendarTable past, CalendarHistory[] histories, CalendarFit[] fits)
    {
        int[] nodes = [.. Enumerable.Range(0, Hierarchy.Count).Where(node => !histories[node].IsEmpty)];
        if (nodes.Length == 0 || histories[0].Known.Length < local.StepsNeeded)
            return [];
        var explanatory = options.Explanatory is { } all && all.RowOf(past.Start) is var first
            ? ExplanatorySeries.Select(all.Cut(first, first + past.Rows), Hierarchy, histories, Horizon, parallel.CancellationToken)
            : ExplanatorySeries.None(Hierarchy.Count);

        var next = past.DateOf(past.Rows);
        var panel = new Panel(
            Array.ConvertAll(nodes, node => histories[node].Known),
            Array.ConvertAll(nodes, BranchOf),
            past.Period,
            (past.Step == CalendarStep.Day ? next.DayNumber : next.Month - 1) % past.Period,
            Array.ConvertAll(nodes, node => explanatory.ByNode[node]));
        var forecasts = model.Forecast(panel, Horizon, settings, parallel.CancellationToken);
        foreach (var (node, values) in nodes.Zip(forecasts))
        {
            if (Array.TrueForAll(values, HourlyTable.IsReading))
                fits[node] = new CalendarFit(options.Model, values);
        }
        return explanatory.Names;
    }

    /// <summary>Returns the top-level branch of a node. The root is branch 0, and its children count from 1.</summary>
    private int BranchOf(int node) => Hierarchy.DepthOf(node) > 1
        ? BranchOf(Hierarchy.ParentOf(node))
        : Hierarchy.ChildrenOf(0).Count(child => child <= node);

    /// <summary>
    /// Returns the errors by node, earlier origin and step ahead. The origins span 60 days, 12 months, or the latest years.
    /// </summary>
    private double[][][] PastErrors(int origin, CalendarHistory[] histories)
    {
        var count = globalModel is not null ? GlobalTrials : Math.Max(GlobalTrials, local.TrialCount);
        var span = table.Step switch { CalendarStep.Day => Math.Min(60, origin / 2), CalendarStep.Month => 12, _ => 1 };
        var spacing = Math.Max(1, Math.Min(span, origin - 1) / count);
        var actuals = new Actuals(Hierarchy, table.ByName());
        var trials = Enumerable.Range(1, count).Select(back => origin - back * spacing).Where(earlier => earlier > 0)
            .Select(earlier => (FitAt(earlier).Fits, Actual: Outcomes(actuals, histories, earlier, origin)))
            .ToArray();
        return [.. Enumerable.Range(0, Hierarchy.Count).Select(node => Array.ConvertAll(trials, trial =>
            trial.Actual[node].Zip(trial.Fits[node].Values, (actual, forecast) => actual - forecast).ToArray()))];
    }

    /// <summary>
    /// Returns what followed an earlier origin. A parent with only some parts read takes its estimate, so that one silent meter does not
    /// leave the total without a band.
    /// </summary>
    private double[][] Outcomes(Actuals actuals, CalendarHistory[] histories, int earlier, int origin)
    {
        var outcomes = actuals.From(earlier, Math.Min(Horizon, origin - earlier));
        var firstRow = histories[0].Values.Length - (origin - earlier);
        for (var node = Hierarchy.Count - 1; node >= 0; node--)
        {
            for (var step = Math.Max(0, -firstRow); step < outcomes[node].Length; step++)
            {
                if (double.IsNaN(outcomes[node][step]) && Hierarchy.ChildrenOf(node).Any(child => !double.IsNaN(outcomes[child][step])))
                    outcomes[node][step] = histories[node].Values[firstRow + step];
            }
        }
        return outcomes;
    }

    private IEnumerable<string> Notes(CalendarHistory history, CalendarFit fit, bool isGuess, bool hasFewExamples)
    {
        if (history.IsEmpty)
        {
            yield return "There are no readings, so the forecast is zero.";
            yield break;
        }
        if (history.SilentRows > 1)
        {
            yield return $"No reading for the last {table.InWords(history.SilentRows)}. "
                + "If the meter is no longer in use, remove its column or enter zeros.";
        }
        else if (history.Estimates > 0)
        {
            yield return "Missing values have been estimated.";
        }
        if (fit.Model != options.Model)
        {
            yield return history.Known.Length < local.StepsNeeded
                ? $"{options.Model} needs {table.InWords(local.StepsNeeded)} of history, so {fit.Model} was used."
                : $"{options.Model} gave no usable forecast, so {fit.Model} was used.";
        }
        if (hasFewExamples && globalModel is { IsNetwork: true } && fit.Model == globalModel.Name)
            yield return $"A network learns little from fewer than {MinValuesForNetwork} values. Compare it with auto in a backtest.";
        if (isGuess)
            yield return "There are no past forecast errors, so p10 and p90 are a guess.";
    }

    private void Check()
    {
        if (Horizon is < 1 or > MaxHorizonSteps)
            throw new ArgumentException($"The horizon must be from 1 to {table.InWords(MaxHorizonSteps)}, not {Horizon}.");
        ParallelLoop.CheckThreads(options.Threads);
        if (settings.BlockModel is not null)
            throw new ArgumentException("The model option blocks needs hourly readings. Leave it out.");
        if (settings.WeeksAsked is not null && table.Step != CalendarStep.Day)
            throw new ArgumentException("The model option weeks applies only to hours and days. Leave it out for months and years.");
        if (options.Explanatory is { } explanatory && explanatory.Step != table.Step)
            throw new ArgumentException($"The explanatory series must have a row for every {table.InWords(1)}, as the history has.");
        if (!table.ByName().Values.Any(column => column.Any(HourlyTable.IsReading)))
            throw new ArgumentException("There are no readings to forecast from.");
    }
}
