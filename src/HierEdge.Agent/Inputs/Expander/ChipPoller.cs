using HierEdge.Agent.Counting;

namespace HierEdge.Agent.Inputs.Expander;

/// <summary>Samples the pins of one chip, and sets the chip up again after each failure.</summary>
internal sealed class ChipPoller(IExpanderBus bus, int address) : IDisposable
{
    private static readonly TimeSpan CheckInterval = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan FirstRetry = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan MaxRetry = TimeSpan.FromSeconds(3);

    // A chip that has worked for this long gets a quick retry again.
    private static readonly TimeSpan SteadyAfter = TimeSpan.FromSeconds(1);

    // A fault stays this long after the chip works again, so that a loose wire shows in status and does not flood the log.
    private static readonly TimeSpan MinFaultTime = TimeSpan.FromSeconds(10);

    private (ExpanderInput Input, IMeterFeed Feed)[] pins = [];
    private bool hasNewPins;
    private ExpanderChip? chip;
    private PinCounter[] counters = [];
    private ushort lastLevels;
    private TimeSpan sampledAt;
    private TimeSpan checkedAt;
    private TimeSpan openedAt;
    private TimeSpan retryAt;
    private TimeSpan retryPause = FirstRetry;

    public int Address => address;

    public bool IsUndecided => Array.Exists(counters, counter => counter.IsUndecided);

    // Unused pins are pulled up too, so that they do not float.
    private ushort PullUps => (ushort)~pins.Where(pin => !pin.Input.PullUp).Sum(pin => 1 << pin.Input.Pin);

    /// <summary>Sets the pins to count. A pin that keeps its feed goes on being counted as if nothing had changed.</summary>
    public void Wire(IEnumerable<(ExpanderInput Input, IMeterFeed Feed)> wanted)
    {
        var before = pins;
        pins = [.. wanted];
        hasNewPins |= !pins.ToHashSet().SetEquals(before);
    }

    public void Poll()
    {
        try
        {
            if (chip is not null)
            {
                Sample(chip);
            }
            else if (bus.Now >= retryAt)
            {
                chip = new ExpanderChip(bus, address, PullUps);
                openedAt = bus.Now;
            }
        }
        catch (IOException error)
        {
            if (chip is not null && sampledAt - openedAt >= SteadyAfter)
                retryPause = FirstRetry;
            Dispose();
            retryAt = bus.Now + retryPause;
            retryPause = 2 * retryPause < MaxRetry ? 2 * retryPause : MaxRetry;
            Fault(error.Message);
        }
    }

    public void Report()
    {
        foreach (var counter in counters)
            counter.ReportObserved(checkedAt);
        if (chip is not null && checkedAt - openedAt >= MinFaultTime)
            Fault(null);
    }

    /// <summary>Reports what was watched and closes the chip, until the next poll.</summary>
    public void Dispose()
    {
        chip?.Dispose();
        chip = null;
        Report();
        counters = [];
    }

    private void Sample(ExpanderChip chip)
    {
        if (hasNewPins)
            chip.SetPullUps(PullUps);
        var levels = chip.ReadLevels();
        var now = bus.Now;

        // A change counts, and time is reported as observed, only after a check that the chip was not reset.
        var needsCounters = counters is [] || hasNewPins;
        if (needsCounters || levels != lastLevels || now - checkedAt >= CheckInterval || now - sampledAt > PinCounter.MaxGap)
        {
            chip.CheckNotReset();
            checkedAt = now;
        }
        if (needsCounters)
        {
            var before = counters.ToDictionary(counter => counter.Feed);
            counters = [.. pins.Select(pin => before.GetValueOrDefault(pin.Feed) ?? new PinCounter(pin.Input, pin.Feed, levels, now))];
            hasNewPins = false;
        }
        foreach (var counter in counters)
            counter.Sample(levels, now);
        lastLevels = levels;
        sampledAt = now;
    }

    private void Fault(string? problem)
    {
        foreach (var pin in pins)
            pin.Feed.Fault(problem);
    }
}
