using HierEdge.Agent.Counting;
using HierEdge.Agent.Inputs.Pulses;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Inputs.Gpio;

/// <summary>Counts pulses on GPIO lines, on one thread of its own. A line that fails does not disturb the others.</summary>
internal sealed class GpioSource(IReadOnlyList<(GpioInput Input, IMeterFeed Feed)> first, TimeProvider time, IGpioLines lines)
    : ILastingSource
{
    private static readonly TimeSpan ReportInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan RetryInterval = TimeSpan.FromSeconds(3);

    // A request to stop is noticed within this time.
    private static readonly TimeSpan MaxWait = TimeSpan.FromMilliseconds(250);

    // The kernel stamps an edge in the interrupt, but queues it a moment later.
    private static readonly TimeSpan QueueingDelay = TimeSpan.FromMilliseconds(10);

    private readonly RelayedInputs<GpioInput> inputs = new(first);
    private readonly Edge[] edges = new Edge[GpioAbi.QueueEdges];
    private (GpioInput Input, FeedRelay Feed)[] wired = [];
    private Channel[] channels = [];

    // Edges that have left the kernel's queue but are not all counted yet. Only an exception leaves some behind.
    private (LineCounter Counter, int Edges, TimeSpan CompleteTo)? batch;

    public string Name => GpioKind.Name;

    public void Hold() => inputs.Hold();

    public void Connect(InputContext context) => inputs.Connect(context);

    public void Open()
    {
        Rewire();
        foreach (var channel in channels)
        {
            if (channel.Counter is null)
                TryOpen(channel);
        }
    }

    public Task RunAsync(Action heartbeat, CancellationToken stopping) => Task.Factory.StartNew(
        () => Run(heartbeat, stopping), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private void Run(Action heartbeat, CancellationToken stopping)
    {
        // An exception here leaves the lines open, so the kernel queues their edges for the next run.
        CountBatch();
        CountUntil(heartbeat, stopping);
        try
        {
            Finish();
        }
        finally
        {
            foreach (var channel in channels)
                channel.Close();
        }
    }

    private void CountUntil(Action heartbeat, CancellationToken stopping)
    {
        var nextReport = time.SinceBoot();
        var nextRetry = nextReport + RetryInterval;
        while (!stopping.IsCancellationRequested)
        {
            var now = Drain();
            if (now >= nextReport)
            {
                foreach (var channel in channels)
                    channel.Counter?.ReportObserved();
                heartbeat();
                nextReport = now + ReportInterval;
            }
            if (now >= nextRetry || wired != inputs.Current)
            {
                Open();
                nextRetry = now + RetryInterval;
            }
            WaitUntil(NextDecision() ?? nextReport);
        }
    }

    // This waits for a pulse that has just begun, because the next start will find the line active and not count it.
    private void Finish()
    {
        var now = Drain();
        var deadline = now + (2 * inputs.MaxFilter) + QueueingDelay;
        while (now < deadline && NextDecision() is { } decision)
        {
            WaitUntil(decision);
            now = Drain();
        }
    }

    private TimeSpan Drain()
    {
        // The clock is read before the queues. In the other order, a stall between the two would make a spike look like a pulse.
        var now = time.SinceBoot();
        foreach (var channel in channels)
        {
            if (channel is not { Line: { } line, Counter: { } counter })
                continue;
            try
            {
                batch = (counter, line.Read(edges), now - QueueingDelay);
            }
            catch (IOException error)
            {
                channel.Close();
                channel.Feed.Fault($"{error.Message}. Check that the chip is still connected.");
            }
            CountBatch();
        }
        return now;
    }

    private void CountBatch()
    {
        if (batch is var (counter, count, completeTo))
            counter.Take(edges.AsSpan(0, count), completeTo);
        batch = null;
    }

    private TimeSpan? NextDecision()
    {
        TimeSpan? earliest = null;
        foreach (var channel in channels)
        {
            if (channel.Counter?.DecidesAt is { } at && (earliest is null || at < earliest))
                earliest = at;
        }
        return earliest + QueueingDelay;
    }

    private void WaitUntil(TimeSpan moment)
    {
        // The kernel waits in whole milliseconds, and rounding down would spin.
        var milliseconds = Math.Ceiling((moment - time.SinceBoot()).TotalMilliseconds);
        lines.Wait(TimeSpan.FromMilliseconds(Math.Clamp(milliseconds, 0, MaxWait.TotalMilliseconds)));
    }

    // A changed line is closed here before it is opened with its new settings, because the kernel gives a line to one user only.
    private void Rewire()
    {
        var wanted = inputs.Current;
        if (wired == wanted)
            return;
        var before = channels.ToDictionary(channel => channel.Feed);
        foreach (var gone in before.Keys.Except(wanted.Select(each => each.Feed)))
            before[gone].Close();
        channels = [.. wanted.Select(each => before.GetValueOrDefault(each.Feed) ?? new Channel(each.Input, each.Feed))];
        wired = wanted;
    }

    private void TryOpen(Channel channel)
    {
        try
        {
            channel.Line = lines.Open(channel.Input);
            channel.Counter = new LineCounter(channel.Input, channel.Feed, channel.Line.IsHigh, time.SinceBoot());
            channel.Feed.Fault(null);
        }
        catch (IOException error)
        {
            channel.Close();
            channel.Feed.Fault(error.Message);
        }
    }

    private sealed class Channel(GpioInput input, IMeterFeed feed)
    {
        public GpioInput Input => input;

        public IMeterFeed Feed => feed;

        public IGpioLine? Line { get; set; }

        public LineCounter? Counter { get; set; }

        public void Close()
        {
            Counter?.ReportObserved();
            Line?.Dispose();
            Counter = null;
            Line = null;
        }
    }
}
