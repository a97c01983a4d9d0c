using HierEdge.Agent.Configuration;

namespace HierEdge.Agent.Alerts;

/// <summary>Use that stays outside the usual range for several hours.</summary>
internal sealed class UnusualUse(Site site, AlertBoard board, AlertBaselines references)
{
    private const int HoursToRaise = 3;
    private const int HoursToClear = 3;

    /// <summary>Once raised, an hour is still wrong at this share of the margin.</summary>
    private const double Hysteresis = 0.5;

    private static readonly TimeSpan LongestLull = TimeSpan.FromHours(24);

    private readonly UsualRange range = UsualRange.For(site.Alerts.Sensitivity);
    private readonly AlertMessages words = new(site.TimeZone);

    public void Check(RecentHours recent)
    {
        Dictionary<int, AlertState> suspects = [];
        foreach (var (node, path) in site.Hierarchy.Nodes.Index())
        {
            if (board.Active(path, AlertKind.UnusualUse) is { } episode)
                board.Put(Follow(node, episode, recent));
            else if ((Begin(node, sign: 1, recent) ?? Begin(node, sign: -1, recent)) is { } suspect)
                suspects[node] = suspect;
        }
        foreach (var episode in new AlertAttribution(site, board, references, recent).Culprits(suspects))
            board.Put(episode.WithMessage(words.Unusual(episode.Alert, IsSpread(episode))));
    }

    private AlertState? Begin(int node, int sign, RecentHours recent)
    {
        if (references.Current(node) is not { } outlook)
            return null;
        var path = site.Hierarchy.Nodes[node];
        var settled = board.Latest(path, AlertKind.UnusualUse)?.JudgedUntil ?? DateTimeOffset.MinValue;
        bool IsBeyond(double margins, DateTimeOffset hour, double kwh) =>
            hour >= settled && outlook.Covers(hour) && sign * range.Margins(outlook, hour, kwh) > margins;
        if (recent.Run(node, (hour, kwh) => IsBeyond(1, hour, kwh)).Count < HoursToRaise)
            return null;

        var run = recent.Run(node, (hour, kwh) => IsBeyond(Hysteresis, hour, kwh));
        return run.Aggregate(
            new AlertState(new Alert(path, AlertKind.UnusualUse, run[0].Hour, 0, 0, "")) { Reference = outlook.Start },
            (episode, wrong) => episode.WithWrongHour(wrong.Hour, outlook.Kwh(wrong.Hour), wrong.Kwh));
    }

    private AlertState Follow(int node, AlertState episode, RecentHours recent)
    {
        var sign = episode.Alert.Sign();
        foreach (var (hour, kwh) in recent.Since(node, episode.JudgedUntil))
        {
            episode = episode with { JudgedUntil = hour.AddHours(1) };
            if (references.For(node, episode, hour) is not { } outlook)
                continue;
            if (sign * range.Margins(outlook, hour, kwh) > Hysteresis)
                episode = episode.WithWrongHour(hour, outlook.Kwh(hour), kwh);

            // Plant that runs day and night looks normal by day. An hour shows that it is over only if it would have stood out.
            else if (sign * range.Margins(outlook, hour, episode.WrongKwh) > Hysteresis)
                episode = episode with { GoodHours = episode.GoodHours + 1 };
        }
        return episode.GoodHours >= HoursToClear || recent.End - episode.WrongUntil >= LongestLull
            ? episode.Cleared(words.UsualAgain(episode.Alert, episode.WrongUntil))
            : episode.WithMessage(words.Unusual(episode.Alert, IsSpread(episode)));
    }

    private bool IsSpread(AlertState episode) => site.Hierarchy.ChildrenOf(site.Hierarchy.IndexOf(episode.Alert.Node)).Count > 0;
}
