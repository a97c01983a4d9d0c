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
