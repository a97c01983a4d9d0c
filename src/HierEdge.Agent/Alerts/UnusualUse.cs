using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hours;

namespace HierEdge.Agent.Alerts;

/// <summary>Raises an alert when a node's use stays outside its usual range for several hours.</summary>
internal sealed class UnusualUse(Site site, AlertBoard board, AlertBaselines baselines)
{
    private const int HoursToRaise = 3;
    private const int HoursToClear = 3;

    /// <summary>While the alert is active, an hour counts as wrong beyond this share of the margin.</summary>
    private const double Hysteresis = 0.5;

    /// <summary>An alert always clears after this long with no wrong hour.</summary>
    private static readonly TimeSpan MaxTimeSinceWrongHour = TimeSpan.FromHours(HoursIn.Day);

    private readonly UsualRange range = UsualRange.For(site.Alerts.Sensitivity);
    private readonly AlertMessages messages = new(site.TimeZone);

    public void Check(RecentHours recent)
    {
        Dictionary<int, AlertState> candidates = [];
        foreach (var (node, path) in site.Hierarchy.Nodes.Index())
        {
            if (board.Active(path, AlertKind.UnusualUse) is { } state)
                board.Put(Update(node, state, recent));
            else if ((TryRaise(node, sign: 1, recent) ?? TryRaise(node, sign: -1, recent)) is { } candidate)
                candidates[node] = candidate;
        }
        foreach (var state in new AlertAttribution(site, board, baselines, recent).Choose(candidates))
            board.Put(state.WithMessage(messages.Unusual(state.Alert, HasChildren(state))));
    }

    private AlertState? TryRaise(int node, int sign, RecentHours recent)
    {
        if (baselines.Current(node) is not { } baseline)
            return null;
        var path = site.Hierarchy.Nodes[node];
        var judgedUntil = board.Latest(path, AlertKind.UnusualUse)?.JudgedUntil ?? DateTimeOffset.MinValue;
        bool IsBeyond(double margins, DateTimeOffset hour, double kwh) =>
            hour >= judgedUntil && baseline.Covers(hour) && sign * range.Margins(baseline, hour, kwh) > margins;
        if (recent.LatestRun(node, (hour, kwh) => IsBeyond(1, hour, kwh)).Count < HoursToRaise)
            return null;

        var run = recent.LatestRun(node, (hour, kwh) => IsBeyond(Hysteresis, hour, kwh));
        return run.Aggregate(
            new AlertState(new Alert(path, AlertKind.UnusualUse, run[0].Hour, 0, 0, "")) { Reference = baseline.Start },
            (state, wrong) => state.WithWrongHour(wrong.Hour, baseline.Kwh(wrong.Hour), wrong.Kwh));
    }

    private AlertState Update(int node, AlertState state, RecentHours recent)
    {
        var sign = state.Alert.Sign();
        foreach (var (hour, kwh) in recent.Since(node, state.JudgedUntil))
        {
            state = state with { JudgedUntil = hour.AddHours(1) };
            if (baselines.For(node, state, hour) is not { } baseline)
                continue;

            // Plant that is left on looks normal by day. So an hour is good only if the faulty load would have been unusual in it.
            if (sign * range.Margins(baseline, hour, kwh) > Hysteresis)
                state = state.WithWrongHour(hour, baseline.Kwh(hour), kwh);
            else if (sign * range.Margins(baseline, hour, state.WrongKwh) > Hysteresis)
                state = state with { GoodHours = state.GoodHours + 1 };
        }
        return state.GoodHours >= HoursToClear || recent.End - state.WrongUntil >= MaxTimeSinceWrongHour
            ? state.Cleared(messages.UsualAgain(state.Alert, state.WrongUntil))
            : state.WithMessage(messages.Unusual(state.Alert, HasChildren(state)));
    }

    private bool HasChildren(AlertState state) => site.Hierarchy.ChildrenOf(site.Hierarchy.IndexOf(state.Alert.Node)).Count > 0;
}

/// <summary>
/// How far an hour may be from its baseline. One hour in five lies outside p10 to p90 by design, often several in a row, so the
/// margin is a multiple of that band. The margin is at least a share of the node's peak, because a steady load has a very
/// narrow band.
/// </summary>
internal sealed record UsualRange(double Bands, double ShareOfPeak)
{
    /// <summary>A smaller difference in an hour is not worth checking on site.</summary>
    private const double MinMarginKwh = 0.25;

    public static UsualRange For(Sensitivity sensitivity) => sensitivity switch
    {
        Sensitivity.Low => new(Bands: 4, ShareOfPeak: 0.45),
        Sensitivity.High => new(Bands: 1.5, ShareOfPeak: 0.2),
        _ => new(Bands: 2.5, ShareOfPeak: 0.3),
    };

    /// <summary>
    /// How many margins an hour is from the forecast or from the weekly median, whichever is less. Above 1 is too high, and below
    /// -1 is too low. An hour that lies between the two gives 0.
    /// </summary>
    public double Margins(BaselineForecast baseline, DateTimeOffset hour, double kwh)
    {
        var expected = baseline.Kwh(hour);
        var band = kwh > expected ? baseline.P90(hour) - expected : expected - baseline.P10(hour);
        var minMarginKwh = Math.Max(ShareOfPeak * baseline.PeakKwh, MinMarginKwh);
        var fromForecast = (kwh - expected) / Math.Max(Bands * band, minMarginKwh);
        var fromMedian = (kwh - baseline.WeeklyMedian(hour)) / minMarginKwh;
        return fromForecast * fromMedian > 0 ? Math.MinMagnitude(fromForecast, fromMedian) : 0;
    }
}
