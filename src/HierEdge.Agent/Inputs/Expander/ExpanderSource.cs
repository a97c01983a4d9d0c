using HierEdge.Agent.Counting;
using HierEdge.Agent.Inputs.Pulses;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Inputs.Expander;

/// <summary>
/// Counts pulses on MCP23017 expanders, with a thread for each bus so that a hung bus does not stop the others. It polls,
/// because the binding's interrupt path reads the live port instead of the captured one, and can miss a short pulse.
/// The chips keep no pulses, so the pause between two runs stays unobserved.
/// </summary>
internal sealed class ExpanderSource(IReadOnlyList<(ExpanderInput Input, IMeterFeed Feed)> first, Func<int, IExpanderBus> busOf)
    : ILastingSource
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(5);
    private static readonly TimeSpan ReportInterval = TimeSpan.FromSeconds(1);

    // A bus whose last pin has gone keeps its thread, which looks this often for new pins.
    private static readonly TimeSpan IdleInterval = TimeSpan.FromMilliseconds(250);

    private readonly RelayedInputs<ExpanderInput> inputs = new(first);
    private readonly Wakeup rewired = new();
    private readonly List<PolledBus> buses = [];

    public string Name => ExpanderKind.Name;

    public void Hold() => inputs.Hold();

    public void Connect(InputContext context)
    {
        inputs.Connect(context);
        rewired.Wake();
    }

    public void Open()
    {
        AddBuses();
        buses.ForEach(bus => bus.Poll());
    }

    public async Task RunAsync(Action heartbeat, CancellationToken stopping)
    {
        using var counting = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        HashSet<PolledBus> reported = [];

        // The source is alive only while every bus is.
        void BusReported(PolledBus bus)
        {
            lock (buses)
            {
                reported.Add(bus);
                if (reported.Count < buses.Count)
                    return;
                reported.Clear();
            }
            heartbeat();
        }

        List<Task> threads = [];
        do
        {
            rewired.TryTake();
            AddBuses();
            threads.AddRange(buses.Skip(threads.Count).Select(bus => Task.Factory.StartNew(
                () => Run(bus, () => BusReported(bus), counting.Token),
                CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default)));
            await Task.WhenAny([.. threads, rewired.WaitAsync(counting.Token)]);
        }
        while (!stopping.IsCancellationRequested && !threads.Exists(thread => thread.IsCompleted));

        // A thread ends early only by an exception. The others then stop too, so that the exception reaches the caller.
        await counting.CancelAsync();
        await Task.WhenAll(threads);
    }

    private void AddBuses()
    {
        lock (buses)
        {
            var numbers = inputs.Current.Select(pin => pin.Input.Bus).Except(buses.Select(bus => bus.Number)).ToList();
            buses.AddRange(numbers.Select(number => new PolledBus(number, busOf(number), inputs)));
        }
    }

    private void Run(PolledBus bus, Action heartbeat, CancellationToken stopping)
    {
        var nextReport = bus.Now;
        while (!stopping.IsCancellationRequested)
        {
            bus.PollAndWait();
            if (bus.Now < nextReport)
                continue;
            bus.Chips.ForEach(chip => chip.Report());
            heartbeat();
            nextReport = bus.Now + ReportInterval;
        }

        // This waits for a pulse that has just begun, because the next start will find the pin active and not count it.
        var deadline = bus.Now + (2 * (inputs.MaxFilter + PollInterval));
        do
            bus.PollAndWait();
        while (bus.Now < deadline && bus.Chips.Exists(chip => chip.IsUndecided));
        bus.Chips.ForEach(chip => chip.Dispose());
    }

    private sealed class PolledBus(int number, IExpanderBus bus, RelayedInputs<ExpanderInput> inputs)
    {
        private (ExpanderInput Input, FeedRelay Feed)[] wired = [];

        public int Number => number;

        public TimeSpan Now => bus.Now;

        public List<ChipPoller> Chips { get; private set; } = [];

        public void Poll()
        {
            if (inputs.Current is var wanted && wanted != wired)
                Rewire(wanted);
            Chips.ForEach(chip => chip.Poll());
        }

        public void PollAndWait()
        {
            var began = bus.Now;
            Poll();
            if (began + (Chips is [] ? IdleInterval : PollInterval) - bus.Now is { Ticks: > 0 } pause)
                bus.Wait(pause);
        }

        private void Rewire((ExpanderInput Input, FeedRelay Feed)[] wanted)
        {
            var before = Chips.ToDictionary(chip => chip.Address);
            Chips = [];
            foreach (var pins in wanted.Where(pin => pin.Input.Bus == number).GroupBy(pin => pin.Input.Address))
            {
                Chips.Add(before.Remove(pins.Key, out var kept) ? kept : new ChipPoller(bus, pins.Key));
                Chips[^1].Wire(pins.Select(pin => (pin.Input, (IMeterFeed)pin.Feed)));
            }
            wired = wanted;
            foreach (var gone in before.Values)
                gone.Dispose();
        }
    }
}
