using HierEdge.Agent.Configuration;

namespace HierEdge.Agent.Alerts;

/// <summary>A meter that counts nothing when it should, or whose input has a lasting fault.</summary>
internal sealed class SilentMeters(Site site, AlertBoard board, AlertBaselines references)
{
    private const int DueHours = 3;

    /// <summary>Plant that is switched off every night may just be starting late.</summary>
    private const int DueHoursIfItRests = 6;

    /// <summary>An hour's use is due if even its p10 is this many pulses, or for a meter read as numbers this many kWh.</summary>
    private const double DuePulses = 3, DueKwh = 0.1;

    /// <summary>A trickle on standby comes and goes.</summary>
    private const double DueShareOfPeak = 0.1;

    /// <summary>For a load that is due for only a few hours of a day.</summary>
    private static readonly TimeSpan LongestWait = TimeSpan.FromHours(12);

    private static readonly TimeSpan FaultToRaise = TimeSpan.FromMinutes(15);

    // Longer than it takes to miss an MQTT feed after a restart, which therefore clears nothing.
    private static readonly TimeSpan SoundToClear = TimeSpan.FromMinutes(30);

    private readonly Dictionary<string, (bool IsFaulty, TimeSpan Since)> inputs = [];
    private readonly AlertMessages words = new(site.TimeZone);

    /// <param name="node">A meter.</param>
    /// <param name="problem">What is wrong with its input just now.</param>
    /// <param name="now">For the words.</param>
    /// <param name="sinceBoot">For the waits, which a step of the clock must not cut short.</param>
    public void CheckInput(string node, string? problem, DateTimeOffset now, TimeSpan sinceBoot)
    {
        if (!inputs.TryGetValue(node, out var input) || input.IsFaulty != problem is not null)
            inputs[node] = input = (problem is not null, sinceBoot);
        var (lasted, active) = (sinceBoot - input.Since, board.Active(node, AlertKind.SilentMeter));
        if (problem is not null && lasted >= FaultToRaise && active is not { IsFault: true })
        {
            var episode = active ?? new AlertState(new Alert(node, AlertKind.SilentMeter, now - lasted, null, null, ""));
            board.Put(episode.WithMessage(words.Faulty(episode.Alert, problem)) with { IsFault = true });
        }
        else if (problem is null && lasted >= SoundToClear && active is { IsFault: true })
        {
            // One that had stopped counting before its fault must also count again.
            board.Put(active.Reference is null
                ? active.Cleared(words.Sound(active.Alert, now - lasted))
                : active.WithMessage(words.Silent(active.Alert)) with { IsFault = false });
        }
    }

    public void Check(RecentHours recent)
    {
        var closure = new ClosedSiteDetector(site, references, recent);
        foreach (var meter in site.Meters)
        {
            var (node, active) = (site.Hierarchy.IndexOf(meter.Node), board.Active(meter.Node, AlertKind.SilentMeter));
            if (active is { IsFault: false })
                board.Put(Follow(node, active, recent));
            else if (active is null && Begin(node, meter, recent, closure) is { } episode)
                board.Put(episode.WithMessage(words.Silent(episode.Alert)));
        }
    }

    private static bool IsDue(BaselineForecast outlook, DateTimeOffset hour, double leastKwh) =>
        Math.Min(outlook.P10(hour), outlook.WeeklyMedian(hour)) >= leastKwh || Math.Max(outlook.P90(hour), outlook.WeeklyMedian(hour)) <= -leastKwh;

    private AlertState? Begin(int node, Meter meter, RecentHours recent, ClosedSiteDetector closure)
    {
        if (references.Current(node) is not { } outlook)
            return null;
        var run = recent.Run(node, (hour, kwh) => kwh == 0 && outlook.Covers(hour));
        var leastKwh = Math.Max(DuePulses / meter.PulsesPerKwh ?? DueKwh, DueShareOfPeak * outlook.PeakKwh);
        var due = run.Where(quiet => IsDue(outlook, quiet.Hour, leastKwh)).ToList();
        if (outlook.IsSometimesOff)
            due.RemoveAll(quiet => closure.LowLeaves(quiet.Hour).Count > 0);
        if (due.Count < DueHours || (outlook.IsSometimesOff && due.Count < DueHoursIfItRests && recent.End - due[0].Hour < LongestWait))
            return null;

        return run.Where(quiet => quiet.Hour >= due[0].Hour).Aggregate(
            new AlertState(new Alert(meter.Node, AlertKind.SilentMeter, due[0].Hour, 0, 0, "")) { Reference = outlook.Start },
            (episode, quiet) => episode.WithWrongHour(quiet.Hour, outlook.Kwh(quiet.Hour), 0));
    }

    private AlertState Follow(int node, AlertState episode, RecentHours recent)
    {
        foreach (var (hour, kwh) in recent.Since(node, episode.JudgedUntil))
        {
            // A stray pulse on a loose wire is not a meter that counts.
            if (kwh != 0 && (episode.GoodHours > 0 || Math.Abs(kwh) >= 0.5 * references.For(node, episode, hour)?.PeakKwh))
                return episode.Cleared(words.Counting(episode.Alert, episode.WrongUntil));
            episode = kwh == 0
                ? episode.WithWrongHour(hour, references.For(node, episode, hour)?.Kwh(hour) ?? 0, 0)
                : episode with { JudgedUntil = hour.AddHours(1), GoodHours = 1 };
        }
        return episode.WithMessage(words.Silent(episode.Alert));
    }
}
