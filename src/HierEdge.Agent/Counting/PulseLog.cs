namespace HierEdge.Agent.Counting;

/// <summary>The latest pulses of all meters, for <c>watch</c>.</summary>
/// <param name="lastNumber">Numbers start after this one. They must go on rising when a reload makes a new log.</param>
internal sealed class PulseLog(long lastNumber)
{
    private const int MaxPulses = 2048;

    private readonly Queue<SeenPulse> pulses = [];

    public void Add(string node, DateTimeOffset at, TimeSpan? width, double? kw)
    {
        if (pulses.Count == MaxPulses)
            pulses.Dequeue();
        pulses.Enqueue(new SeenPulse(++lastNumber, node, at, width?.TotalMilliseconds, kw));
    }

    public SeenPulse[] After(long number) => [.. pulses.Where(pulse => pulse.Number > number)];
}

/// <summary>A pulse that has ended, or a rejected spike, which has no width.</summary>
internal readonly record struct SeenPulse(long Number, string Node, DateTimeOffset At, double? WidthMs, double? PowerKw);
