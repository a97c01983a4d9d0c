using HierEdge.Forecasting.Evaluation;
using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Intervals;
using HierEdge.Forecasting.Learning.Global;
using HierEdge.Forecasting.Models;
using HierEdge.Forecasting.Reconciliation;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Bills;

/// <summary>From days, months or years to base forecasts: fill the gaps, forecast each node, and learn its past errors.</summary>
internal sealed class StepPipeline
{
    private const int MaxHorizonSteps = 1000;
    private const int DefaultWeeks = 52;
    private const int GlobalTrials = 3;
    private const int FewValues = 500;

    private readonly CalendarTable table;
    private readonly CalendarOptions options;
    private readonly ModelSettings settings;
    private readonly LocalModel local;
    private readonly ParallelOptions parallel;

    public StepPipeline(CalendarTable table, CalendarOptions options, CancellationToken cancellation)
    {
        (this.table, this.options, settings) = (table, options, ModelSettings.Parse(options.ModelOptions));
        Hierarchy = Hierarchy.FromMeters(table.Columns);
        Horizon = options.HorizonSteps ?? table.Step switch { CalendarStep.Day => 14, CalendarStep.Month => 12, _ => 3 };
        Check();
        local = new LocalModel(IsGlobal(options.Model) ? "auto" : options.Model, settings, table.Period);
        parallel = new() { MaxDegreeOfParallelism = options.Threads ?? Environment.ProcessorCount, CancellationToken = cancellation };
    }

    public Hierarchy Hierarchy { get; }

    public int Horizon { get; }

    public static bool IsGlobal(string model) => GlobalModels.Names.Contains(model);

    public static IReconciler FindReconciler(string name) => ReconcilerTable.Find(name) is not ByPatterns and var reconciler
        ? reconciler
        : throw new ArgumentException($"{name} needs hourly readings. For days, months or years choose another, such as wls-var.");

    public static void CheckUseOf(CalendarTable? explanatory, IEnumerable<string> models)
    {
        if (explanatory is not null && !models.Any(IsGlobal))
            throw new ArgumentException("Only the global models use explanatory series. Choose global-mlp, global-lstm or global-gbm.");
    }

    /// <summary>Reads only the rows before the origin, of the history and of the explanatory series.</summary>
    public StepForecasts ForecastEachNode(int origin)
    {
        if (Horizon > table.RowOf(DateOnly.MaxValue) - origin)
            throw new ArgumentException("The forecast would run past the year 9999. Check the dates.");
        var (histories, fits, explanatory) = FitAt(origin);
        var errors = PastErrors(origin, histories);
        var bands = new StepBands(errors, table.Period);
        var hasFewExamples = histories.Sum(history => history.Known.Length) < FewValues;
        var nodes = fits.Select((fit, node) =>
        {
            var band = bands.Around(node, fit.Values);
            double[] known = [.. errors[node].SelectMany(trial => trial).DefaultIfEmpty(double.NaN)];
            if (band is null)
                known[0] = fit.Values[0] / 2;
            string[] notes = [.. Notes(histories[node], fit, isGuess: band is null, hasFewExamples)];
            return new BaseForecast(fit.Model, fit.Values, band ?? Band.Guess(fit.Values), known, notes);
        });
        DateOnly[] dates = [.. Enumerable.Range(origin, Horizon).Select(table.DateOf)];
        return new StepForecasts(Hierarchy, dates, histories, [.. nodes], explanatory, options);
    }

    private (StepHistory[] Histories, StepFit[] Fits, string[] Explanatory) FitAt(int origin)
    {
        var first = table.Step == CalendarStep.Day ? Math.Max(0, origin - 7 * (settings.WeeksAsked ?? DefaultWeeks)) : 0;
        var past = table.Cut(first, origin);
        var histories = StepHistory.OfNodes(Hierarchy, past);
        var fits = new StepFit[histories.Length];
        var selected = IsGlobal(options.Model) ? FitTogether(past, histories, fits) : [];
        Threads.For(fits.Length, parallel, node => fits[node] ??= local.Forecast(histories[node].Known, Horizon));
        return (histories, fits, selected);
    }

    /// <summary>Fills in the nodes that the global model can forecast, and returns the explanatory series that it used.</summary>
    private string[] FitTogether(CalendarTable past, StepHistory[] histories, StepFit[] fits)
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
        var forecasts = GlobalModels.Forecast(options.Model, panel, Horizon, settings, parallel.CancellationToken);
        foreach (var (node, values) in nodes.Zip(forecasts))
        {
            if (Array.TrueForAll(values, HourlyTable.IsReading))
                fits[node] = new StepFit(options.Model, values);
        }
        return explanatory.Names;
    }

    /// <summary>The root is branch 0, and its children count from 1.</summary>
    private int BranchOf(int node) => Hierarchy.DepthOf(node) > 1
        ? BranchOf(Hierarchy.ParentOf(node))
        : Hierarchy.ChildrenOf(0).Count(child => child <= node);

    /// <summary>By node, earlier origin and step ahead. The origins span 60 days, 12 months, or the latest years.</summary>
    private double[][][] PastErrors(int origin, StepHistory[] histories)
    {
        var count = IsGlobal(options.Model) ? GlobalTrials : Math.Max(GlobalTrials, local.TrialCount);
        var span = table.Step switch { CalendarStep.Day => Math.Min(60, origin / 2), CalendarStep.Month => 12, _ => 1 };
        var spacing = Math.Max(1, Math.Min(span, origin - 1) / count);
        var actuals = new Actuals(Hierarchy, table.ByName());
        var trials = Enumerable.Range(1, count).Select(back => origin - back * spacing).Where(earlier => earlier > 0)
            .Select(earlier => (FitAt(earlier).Fits, Actual: Outcomes(actuals, histories, earlier, origin)))
            .ToArray();
        return [.. Enumerable.Range(0, Hierarchy.Count).Select(node => Array.ConvertAll(trials, trial =>
            trial.Actual[node].Zip(trial.Fits[node].Values, (actual, forecast) => actual - forecast).ToArray()))];
    }

    /// <summary>A parent with only some parts read is judged by its estimate, so one silent meter leaves the total its band.</summary>
    private double[][] Outcomes(Actuals actuals, StepHistory[] histories, int earlier, int origin)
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

    private IEnumerable<string> Notes(StepHistory history, StepFit fit, bool isGuess, bool hasFewExamples)
    {
        if (history.IsEmpty)
        {
            yield return "There are no readings to go by, so the forecast is zero.";
            yield break;
        }
        if (history.SilentRows > 1)
            yield return $"No reading for the last {table.InWords(history.SilentRows)}. If the meter is closed, drop it or enter zeros.";
        else if (history.Estimates > 0)
            yield return "Missing values have been estimated.";
        if (fit.Model != options.Model)
        {
            yield return history.Known.Length < local.StepsNeeded
                ? $"{options.Model} needs {table.InWords(local.StepsNeeded)} of history, so {fit.Model} was used."
                : $"{options.Model} gave no usable forecast, so {fit.Model} was used.";
        }
        if (hasFewExamples && fit.Model is GlobalModels.Mlp or GlobalModels.Lstm)
            yield return $"A network learns little from a table of under {FewValues} values. Compare it with auto in a backtest.";
        if (isGuess)
            yield return "There are no past errors to go by, so p10 and p90 are a guess.";
    }

    private void Check()
    {
        if (Horizon is < 1 or > MaxHorizonSteps)
            throw new ArgumentException($"The horizon must be from 1 to {table.InWords(MaxHorizonSteps)}, not {Horizon}.");
        if (options.Threads < 1)
            throw new ArgumentException($"The number of threads must be at least 1, not {options.Threads}.");
        if (settings.BlockModel is not null)
            throw new ArgumentException("The model option blocks needs hourly readings. Leave it out.");
        if (settings.WeeksAsked is not null && table.Step != CalendarStep.Day)
            throw new ArgumentException("The model option weeks needs hours or days. Months and years are all used, so leave it out.");
        if (options.Explanatory is { } explanatory && explanatory.Step != table.Step)
            throw new ArgumentException($"The explanatory series must have a row for every {table.InWords(1)}, as the history has.");
        if (!table.ByName().Values.Any(column => column.Any(HourlyTable.IsReading)))
            throw new ArgumentException("There are no readings to forecast from.");
    }
}
