using HierEdge.Agent.Counting;

namespace HierEdge.Agent.Tests.Inputs.Pulses;

/// <summary>Keeps what a source reports, and fails the test if the source breaks the promise of <see cref="Observed"/>.</summary>
internal sealed class RecordingFeed : IMeterFeed
{
    public List<TimeSpan> Pulses { get; } = new(capacity: 4096);

    public List<TimeSpan> Widths { get; } = new(capacity: 4096);

    public List<(long Counts, TimeSpan From, TimeSpan To)> Counts { get; } = [];

    public List<(TimeSpan From, TimeSpan To)> Spans { get; } = new(capacity: 4096);

    public int Spikes { get; private set; }

    public string? Problem { get; private set; }

    /// <summary>Called after each pulse has been kept.</summary>
    public Action? AfterPulse { get; set; }

    public long Total => Pulses.Count + Counts.Sum(count => count.Counts);

    public double ObservedSeconds => Spans.Sum(span => (span.To - span.From).TotalSeconds);

    public void Pulse(TimeSpan at)
    {
        CheckNotYetObserved(at);
        Pulses.Add(at);
        AfterPulse?.Invoke();
    }

    public void PulseEnded(TimeSpan width) => Widths.Add(width);

    public void Rejected() => Spikes++;

    public void Counted(long counts, TimeSpan from, TimeSpan to)
    {
        CheckNotYetObserved(from);
        Counts.Add((counts, from, to));
    }

    public void Observed(TimeSpan from, TimeSpan to)
    {
        CheckNotYetObserved(from);
        Spans.Add((from, to));
    }

    public void Fault(string? problem) => Problem = problem;

    private void CheckNotYetObserved(TimeSpan at)
    {
        if (Spans.Count > 0 && at < Spans[^1].To)
            Assert.Fail($"{at} lies in a span that was already reported as complete, up to {Spans[^1].To}.");
    }
}
