using HierEdge.Agent.Configuration;

namespace HierEdge.Agent.Alerts;

/// <summary>Raises an alert for a meter that counts nothing when it should, or whose input has a lasting fault.</summary>
internal sealed class SilentMeters(Site site, AlertBoard board, AlertBaselines baselines)
{
    /// <summary>How many hours of expected use must pass with no count.</summary>
    private const int HoursToRaise = 3;

    /// <summary>Plant that is switched off every night gets longer, because it may only be starting late.</summary>
    private const int HoursToRaiseIfSometimesOff = 6;

    /// <summary>Use is expected in an hour if even its p10 is this many pulses. For a meter without pulses it is this many kWh.</summary>
    private const double MinExpectedPulses = 3, MinExpectedKwh = 0.1;

    /// <summary>Use below this share of the peak is not expected, because a standby load comes and goes.</summary>
    private const double MinExpectedShareOfPeak = 0.1;

    /// <summary>One hour with this share of the peak clears the alert. With less, it takes two hours with counts.</summary>
    private const double ShareOfPeakToClear = 0.5;

    /// <summary>A load that runs only a few hours a day would take days to miss six of them, so the wait ends after this time.</summary>
    private static readonly TimeSpan MaxWait = TimeSpan.FromHours(12);

    private static readonly TimeSpan FaultTimeToRaise = TimeSpan.FromMinutes(15);

    /// <summary>This is longer than it takes to notice a missing MQTT feed, so that a restart does not clear a fault.</summary>
    private static readonly TimeSpan WorkingTimeToClear = TimeSpan.FromMinutes(30);

    private readonly Dictionary<string, (bool IsFaulty, TimeSpan Since)> inputs = [];
    private readonly AlertMessages messages = new(site.TimeZone);

    /// <param name="node">A meter.</param>
    /// <param name="problem">What is wrong with its input just now.</param>
    /// <param name="now">The time that messages show.</param>
    /// <param name="sinceBoot">The time that waits are measured by, so that a step of the clock cannot shorten them.</param>
    public void CheckInput(string node, string? problem, DateTimeOffset now, TimeSpan sinceBoot)
    {
        var isFaulty = problem is not null;
        if (!inputs.TryGetValue(node, out var input) || input.IsFaulty != isFaulty)
            inputs[node] = (isFaulty, sinceBoot);
        var lasted = sinceBoot - inputs[node].Since;
        var active = board.Active(node, AlertKind.SilentMeter);
        if (problem is not null && lasted >= FaultTimeToRaise && active is not { IsFault: true })
        {
            var state = active ?? new AlertState(new Alert(node, AlertKind.SilentMeter, now - lasted, null, null, ""));
            board.Put(state.WithMessage(messages.Faulty(state.Alert, problem)) with { IsFault = true });
        }
        else if (problem is null && lasted >= WorkingTimeToClear && active is { IsFault: true })
        {
            // If the meter had stopped counting before its input failed, the alert stays until it counts again.
            board.Put(active.Reference is null
                ? active.Cleared(messages.InputWorksAgain(active.Alert, now - lasted))
                : active.WithMessage(messages.Silent(active.Alert)) with { IsFault = false });
        }
    }

    public void Check(RecentHours recent)
    {
        var closedSite = new ClosedSiteDetector(site, baselines, recent);
        foreach (var meter in site.Meters)
        {
            var node = site.Hierarchy.IndexOf(meter.Node);
            var active = board.Active(meter.Node, AlertKind.SilentMeter);
            if (active is { IsFault: false })
                board.Put(Update(node, active, recent));
            else if (active is null && TryRaise(node, meter, recent, closedSite) is { } state)
                board.Put(state.WithMessage(messages.Silent(state.Alert)));
        }
    }

    private static bool IsUseExpected(BaselineForecast baseline, DateTimeOffset hour, double minKwh) =>
        Math.Min(baseline.P10(hour), baseline.WeeklyMedian(hour)) >= minKwh
        || Math.Max(baseline.P90(hour), baseline.WeeklyMedian(hour)) <= -minKwh;

    private AlertState? TryRaise(int node, Meter meter, RecentHours recent, ClosedSiteDetector closedSite)
    {
        if (baselines.Current(node) is not { } baseline)
            return null;
        var zeros = recent.LatestRun(node, (hour, kwh) => kwh == 0 && baseline.Covers(hour));
        var minKwh = Math.Max(MinExpectedPulses / meter.PulsesPerKwh ?? MinExpectedKwh, MinExpectedShareOfPeak * baseline.PeakKwh);
        var missed = zeros.Where(zero => IsUseExpected(baseline, zero.Hour, minKwh)).ToList();
        if (baseline.IsSometimesOff)
            missed.RemoveAll(zero => closedSite.LowLeaves(zero.Hour).Count > 0);
        if (missed.Count < HoursToRaise)
            return null;
        var since = missed[0].Hour;
        if (baseline.IsSometimesOff && missed.Count < HoursToRaiseIfSometimesOff && recent.End - since < MaxWait)
            return null;

        return zeros.Where(zero => zero.Hour >= since).Aggregate(
            new AlertState(new Alert(meter.Node, AlertKind.SilentMeter, since, 0, 0, "")) { Reference = baseline.Start },
            (state, zero) => state.WithWrongHour(zero.Hour, baseline.Kwh(zero.Hour), 0));
    }

    private AlertState Update(int node, AlertState state, RecentHours recent)
    {
        foreach (var (hour, kwh) in recent.Since(node, state.JudgedUntil))
        {
            var baseline = baselines.For(node, state, hour);
            if (kwh == 0)
            {
                state = state.WithWrongHour(hour, baseline?.Kwh(hour) ?? 0, 0);
                continue;
            }

            // One small count does not clear the alert, because it may be a stray pulse on a loose wire.
            if (state.GoodHours > 0 || (baseline is not null && Math.Abs(kwh) >= ShareOfPeakToClear * baseline.PeakKwh))
                return state.Cleared(messages.CountingAgain(state.Alert, state.WrongUntil));
            state = state with { JudgedUntil = hour.AddHours(1), GoodHours = 1 };
        }
        return state.WithMessage(messages.Silent(state.Alert));
    }
}
