using HierEdge.Agent.Counting;

namespace HierEdge.Agent.Inputs.Expander;

/// <summary>
/// Counts pulses on MCP23017 expanders, with a thread for each bus so that a hung bus does not stop the others. It polls,
/// because the binding's interrupt path reads the live port instead of the captured one, and can miss a short pulse.
/// The chips keep no pulses, so the pause between two runs stays unobserved.
/// </summary>
internal sealed class ExpanderSource(IReadOnlyList<(ExpanderInput Input, IMeterFeed Feed)> inputs, Func<int, IExpanderBus> busOf)
    : ISource
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(5);
    private static readonly TimeSpan ReportInterval = TimeSpan.FromSeconds(1);

    private readonly PolledBus[] buses =
    [
        .. from pin in inputs
           group pin by pin.Input.Bus into pins
           let bus = busOf(pins.Key)
           select new PolledBus(bus, [.. pins.GroupBy(pin => pin.Input.Address).Select(chip => new ChipPoller(bus, chip.Key, [.. chip]))]),
    ];

    public string Name => ExpanderKind.Name;

    public void Open()
    {
        foreach (var chip in buses.SelectMany(bus => bus.Chips))
            chip.Poll();
    }

    public async Task RunAsync(Action heartbeat, CancellationToken stopping)
    {
        using var counting = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        var hasReported = new bool[buses.Length];

        // The source is alive only while every bus is.
        void BusReported(int bus)
        {
            lock (hasReported)
            {
                hasReported[bus] = true;
                if (hasReported.Contains(false))
                    return;
                Array.Clear(hasReported);
            }
            heartbeat();
        }

        Task[] threads =
        [
            .. buses.Select((bus, index) => Task.Factory.StartNew(
                () => Run(bus, () => BusReported(index), counting.Token),
                CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default)),
        ];

        // A thread ends early only by an exception. The others then stop too, so that the exception reaches the caller.
        await Task.WhenAny(threads);
        await counting.CancelAsync();
        await Task.WhenAll(threads);
    }

    private void Run(PolledBus polled, Action heartbeat, CancellationToken stopping)
    {
        var (bus, chips) = polled;
        var nextReport = bus.Now;
        while (!stopping.IsCancellationRequested)
        {
            polled.PollAndWait();
            if (bus.Now < nextReport)
                continue;
            Array.ForEach(chips, chip => chip.Report());
            heartbeat();
            nextReport = bus.Now + ReportInterval;
        }

        // This waits for a pulse that has just begun, because the next start will find the pin active and not count it.
        var deadline = bus.Now + (2 * (inputs.Max(pin => pin.Input.Filter) + PollInterval));
        do
            polled.PollAndWait();
        while (bus.Now < deadline && Array.Exists(chips, chip => chip.IsUndecided));
        Array.ForEach(chips, chip => chip.Dispose());
    }

    private sealed record PolledBus(IExpanderBus Bus, ChipPoller[] Chips)
    {
        public void PollAndWait()
        {
            var next = Bus.Now + PollInterval;
            foreach (var chip in Chips)
                chip.Poll();
            if (next - Bus.Now is { Ticks: > 0 } pause)
                Bus.Wait(pause);
        }
    }
}
