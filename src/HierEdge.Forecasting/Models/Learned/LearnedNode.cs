using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Intervals;
using HierEdge.Forecasting.Learning;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Learned;

/// <summary>
/// Forecasts one node with a learned model. One regression forecasts the next hour, and another forecasts all later hours directly, so
/// that errors do not add up. Neither learns from the latest weeks, which are kept for the trials.
/// </summary>
internal sealed class LearnedNode
{
    private const int MinExamples = 2 * Cycle.Day;
    private const int MaxSubmeters = 32;
    private const int TrialCount = 12;

    private readonly LearnedModel model;
    private readonly SharedInputs shared;
    private readonly int node;
    private readonly CancellationToken cancellation;
    private readonly CleanedSeries cleaned;
    private readonly NodeHistory history;

    public LearnedNode(LearnedModel model, SharedInputs shared, int node, CancellationToken cancellation)
    {
        this.model = model;
        this.shared = shared;
        this.node = node;
        this.cancellation = cancellation;

        // Cleaning is done only on request, because even unusual last hours say much about the next hour.
        var raw = Site.Nodes[node];
        cleaned = Site.Options.CleanOutliers == true ? Outliers.Clean(raw.Kwh, Cycle.Week, raw.IsFilled) : new CleanedSeries(raw.Kwh, []);
        history = raw with { Kwh = cleaned.Values };
    }

    private SiteHistory Site => shared.Site;

    private int End => history.Kwh.Length;

    private int EndHourOfWeek => Site.Clock.HourOfWeek(history.End);

    private int HeldOutHours => Math.Clamp((End - Cycle.Week) / 5, Cycle.Week + 2 * Cycle.Day, 4 * Cycle.Week);

    public NodeFit Fit(int horizon)
    {
        var name = Site.Hierarchy.Nodes[node];
        var next = KeptFits.Get(Site.Options, "next hour", name, TrainNextHour);
        var rows = new InputRows(shared, history, next.Layout);

        var needsLater = Site.Clock.HorizonHours > 1 || history.End < Site.Clock.HistoryHours;
        var later = needsLater ? KeptFits.Get(Site.Options, "later hours", name, () => TrainLaterHours(rows, next)) : null;
        var kwh = Forecast(rows, next.Regression, later?.Regression, End, horizon);
        return new NodeFit(model.Name, kwh, (later ?? next).Errors.AsTrials(history.Kwh, EndHourOfWeek), [.. LevelShifts.Notes(cleaned)])
        {
            Cleaned = cleaned.Values,
            Outliers = cleaned.Events,
        };
    }

    private Trained TrainNextHour()
    {
        var rows = new InputRows(shared, history, ChooseLayout());
        var regression = Train(rows, stepOf: _ => 0);

        // Each trial is a week of one-hour-ahead forecasts, so that its errors match those of this regression.
        var trials = Enumerable.Range(1, HeldOutHours / Cycle.Week).Reverse().Select(back => End - back * Cycle.Week).Select(first =>
            new Trial(first, [.. Enumerable.Range(first, Cycle.Week).Select(origin => Predict(rows, regression, origin, step: 0))]));
        return new Trained(rows.Layout, regression, new HeldOutErrors(trials, history.Kwh, EndHourOfWeek));
    }

    private Trained TrainLaterHours(InputRows rows, Trained next)
    {
        // Each hour is learned once, from a random origin. Near origins are favoured, because their last readings say the most.
        var random = new Random(model.Settings.Learner.Seed);
        var regression = Train(rows, stepOf: hour => Math.Min(hour - 1, 1 + (int)((Cycle.Week - 1) * Math.Pow(random.NextDouble(), 2))));

        // A spacing that shares no factor with 24 starts the trials at all times of day.
        var spacing = Enumerable.Range(1, (HeldOutHours - Cycle.Week) / (TrialCount - 1)).Last(hours => hours % 2 != 0 && hours % 3 != 0);
        var trials = Enumerable.Range(0, TrialCount).Reverse().Select(back => End - Cycle.Week - back * spacing)
            .Select(origin => new Trial(origin, Forecast(rows, next.Regression, regression, origin, Cycle.Week)));
        return new Trained(rows.Layout, regression, new HeldOutErrors(trials, history.Kwh, EndHourOfWeek));
    }

    private RowLayout ChooseLayout()
    {
        var submeters = Site.Hierarchy.ChildrenOf(node)
            .Where(child => model.Settings.Strategy.UsesSubmeters && !Site.Nodes[child].IsConstant)
            .OrderByDescending(child => Site.Nodes[child].Kwh.Average(Math.Abs))
            .Take(MaxSubmeters);
        var unitKwh = history.Kwh.Average(Math.Abs) is > 0 and var mean ? mean : 1;
        return new RowLayout(unitKwh, shared.Weather is not null, [.. submeters.Select(child => Site.Hierarchy.Nodes[child])]);
    }

    /// <summary>Trains a regression. Returns null if too few hours were measured, or if the anchor is exact in all of them.</summary>
    private IRegression? Train(InputRows rows, Func<int, int> stepOf)
    {
        int[] hours = [.. Enumerable.Range(Cycle.Week, End - HeldOutHours - Cycle.Week).Where(hour => !history.IsFilled[hour])];
        var examples = new TrainingSet(new float[hours.Length * rows.Width], new float[hours.Length]);
        foreach (var (row, hour) in hours.Index())
        {
            cancellation.ThrowIfCancellationRequested();
            var step = stepOf(hour);
            rows.Write(hour - step, step, examples.Inputs.AsSpan(row * rows.Width, rows.Width));
            examples.Targets[row] = rows.InUnits(history.Kwh[hour] - rows.Anchor(hour - step, step));
        }
        return hours.Length >= MinExamples && examples.Targets.AsSpan().ContainsAnyExcept(0)
            ? model.Learner.Train(examples, model.Settings.Learner.Seed, cancellation)
            : null;
    }

    private double[] Forecast(InputRows rows, IRegression? next, IRegression? later, int origin, int hours) =>
        [.. Enumerable.Range(0, hours).Select(step => Predict(rows, step == 0 ? next : later, origin, step))];

    private double Predict(InputRows rows, IRegression? regression, int origin, int step)
    {
        cancellation.ThrowIfCancellationRequested();
        if (regression is null)
            return rows.Anchor(origin, step);
        Span<float> row = stackalloc float[rows.Width];
        rows.Write(origin, step, row);
        return rows.Anchor(origin, step) + rows.Layout.UnitKwh * regression.Predict(row);
    }

    private sealed record Trained(RowLayout Layout, IRegression? Regression, HeldOutErrors Errors);
}
