using HierEdge.Agent.Counting;

namespace HierEdge.Agent.Inputs.Expander;

/// <summary>Samples the pins of one chip, and sets the chip up again after any failure, for ever.</summary>
internal sealed class ChipPoller(IExpanderBus bus, int address, IReadOnlyList<(ExpanderInput Input, IMeterFeed Feed)> pins) : IDisposable
{
    private static readonly TimeSpan CheckInterval = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan FirstRetry = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan LongestRetry = TimeSpan.FromSeconds(3);

    // A chip that has worked for this long gets a quick retry again.
    private static readonly TimeSpan SteadyAfter = TimeSpan.FromSeconds(1);

    // A fault outlasts its cause, so that a loose wire shows in status and does not flood the log.
    private static readonly TimeSpan FaultLasts = TimeSpan.FromSeconds(10);

    // Unused pins are pulled up too, so that they do not float.
    private readonly ushort pullUps = (ushort)~pins.Where(pin => !pin.Input.PullUp).Sum(pin => 1 << pin.Input.Pin);

    private ExpanderChip? chip;
    private PinCounter[] counters = [];
    private ushort lastLevels;
    private TimeSpan sampledAt;
    private TimeSpan checkedAt;
    private TimeSpan openedAt;
    private TimeSpan retryAt;
    private TimeSpan retryPause = FirstRetry;

    public bool IsUndecided => Array.Exists(counters, counter => counter.IsUndecided);

    public void Poll()
    {
        try
        {
            if (chip is not null)
                Sample(chip);
            else if (bus.Now >= retryAt)
                (chip, openedAt) = (new ExpanderChip(bus, address, pullUps), bus.Now);
        }
        catch (IOException error)
        {
            if (chip is not null && sampledAt - openedAt >= SteadyAfter)
                retryPause = FirstRetry;
            Dispose();
            retryAt = bus.Now + retryPause;
            retryPause = 2 * retryPause < LongestRetry ? 2 * retryPause : LongestRetry;
            Fault(error.Message);
        }
    }

    public void Report()
    {
        foreach (var counter in counters)
            counter.ReportObserved(checkedAt);
        if (chip is not null && checkedAt - openedAt >= FaultLasts)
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
        var levels = chip.ReadLevels();
        var now = bus.Now;

        // No change is believed, and no time is vouched for, until the chip has shown that it was not reset.
        if (counters is [] || levels != lastLevels || now - checkedAt >= CheckInterval || now - sampledAt > PinCounter.LongestGap)
        {
            chip.CheckNotReset();
            checkedAt = now;
        }
        if (counters is [])
            StartCounting(levels, now);
        foreach (var counter in counters)
            counter.Sample(levels, now);
        (lastLevels, sampledAt) = (levels, now);
    }

    private void StartCounting(ushort levels, TimeSpan at) =>
        counters = [.. pins.Select(pin => new PinCounter(pin.Input, pin.Feed, levels, at))];

    private void Fault(string? problem)
    {
        foreach (var pin in pins)
            pin.Feed.Fault(problem);
    }
}
