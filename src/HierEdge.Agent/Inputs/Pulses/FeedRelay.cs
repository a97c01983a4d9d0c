using HierEdge.Agent.Counting;

namespace HierEdge.Agent.Inputs.Pulses;

/// <summary>
/// Stands between an input that stays open through a reload and its feed, which a reload replaces. Between the two feeds it keeps the
/// reports, so each reaches exactly one of them. Safe for any thread.
/// </summary>
internal sealed class FeedRelay(IMeterFeed first) : IMeterFeed
{
    /// <summary>Minutes of the fastest pulse output. Later reports are all dropped, so their time stays unobserved.</summary>
    public const int MaxHeldReports = 20_000;

    private readonly Lock gate = new();
    private readonly List<Report> held = [];
    private IMeterFeed? feed = first;
    private bool hasSeenPulse;
    private string? latestProblem;

    private enum ReportKind { Pulse, PulseEnded, Rejected, Counted, Observed }

    /// <summary>No report reaches the present feed after this returns.</summary>
    public void Hold()
    {
        lock (gate)
            feed = null;
    }

    public void Connect(IMeterFeed next)
    {
        lock (gate)
        {
            feed = next;
            hasSeenPulse = false;
            held.ForEach(Pass);
            held.Clear();
            next.Fault(latestProblem);
        }
    }

    public void Pulse(TimeSpan at) => Pass(new Report(ReportKind.Pulse, at, at));

    public void PulseEnded(TimeSpan width) => Pass(new Report(ReportKind.PulseEnded, TimeSpan.Zero, width));

    public void Rejected() => Pass(new Report(ReportKind.Rejected, default, default));

    public void Counted(long counts, TimeSpan from, TimeSpan to) => Pass(new Report(ReportKind.Counted, from, to, counts));

    public void Observed(TimeSpan from, TimeSpan to) => Pass(new Report(ReportKind.Observed, from, to));

    public void Fault(string? problem)
    {
        lock (gate)
        {
            latestProblem = problem;
            feed?.Fault(problem);
        }
    }

    private void Pass(Report report)
    {
        lock (gate)
        {
            if (feed is not null)
                Give(report, feed);
            else if (held.Count < MaxHeldReports)
                held.Add(report);
        }
    }

    private void Give(Report report, IMeterFeed target)
    {
        switch (report.Kind)
        {
            case ReportKind.Pulse:
                hasSeenPulse = true;
                target.Pulse(report.From);
                break;

            // A feed that did not see a pulse begin could not say when it was.
            case ReportKind.PulseEnded when hasSeenPulse:
                target.PulseEnded(report.To - report.From);
                break;
            case ReportKind.Rejected:
                target.Rejected();
                break;
            case ReportKind.Counted:
                target.Counted(report.Counts, report.From, report.To);
                break;
            case ReportKind.Observed:
                target.Observed(report.From, report.To);
                break;
        }
    }

    private readonly record struct Report(ReportKind Kind, TimeSpan From, TimeSpan To, long Counts = 0);
}
