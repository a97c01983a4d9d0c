using HierEdge.Agent.Inputs.Gpio;

namespace HierEdge.Agent.Tests.Inputs.Gpio;

/// <summary>
/// Lines that follow a script, and the clock they share. Time passes only while the source waits or is stalled. Like the
/// kernel, a line queues 1,024 edges and drops the oldest.
/// </summary>
internal sealed class FakeKernel : TimeProvider, IGpioLines
{
    private readonly PriorityQueue<Action, TimeSpan> script = new();
    private readonly Wire[] wires;
    private TimeSpan stalledUntil;

    public FakeKernel() => wires = [new(this), new(this), new(this)];

    public TimeSpan Now { get; private set; }

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public Wire this[int line] => wires[line];

    public override long GetTimestamp() => Now.Ticks;

    public void At(double milliseconds, Action action) => script.Enqueue(action, TimeSpan.FromMilliseconds(milliseconds));

    public void Stall(double fromMs, double toMs) => At(fromMs, () => stalledUntil = TimeSpan.FromMilliseconds(toMs));

    public IGpioLine Open(GpioInput input)
    {
        var wire = wires[input.Line];
        if (wire.Problem is not null)
            throw new IOException(wire.Problem);
        wire.Claim();
        return wire;
    }

    public void Wait(TimeSpan timeout)
    {
        // Even a wait for nothing takes a moment.
        var end = Now + timeout + TimeSpan.FromMicroseconds(10);
        while (script.TryPeek(out _, out var next) && next <= end && !Array.Exists(wires, wire => wire.IsReadable))
            RunTo(next);
        if (!Array.Exists(wires, wire => wire.IsReadable))
            RunTo(end);
        RunTo(stalledUntil);
    }

    public void RunTo(TimeSpan end)
    {
        while (script.TryPeek(out var action, out var at) && at <= end)
        {
            script.Dequeue();
            Now = at;
            action();
        }
        if (end > Now)
            Now = end;
    }

    internal sealed class Wire(FakeKernel kernel) : IGpioLine
    {
        private readonly Queue<Edge> queue = new(capacity: 1024);
        private uint number;

        public bool IsHigh { get; set; } = true;

        public bool IsOpen { get; private set; }

        public int Claims { get; private set; }

        public string? Problem { get; set; }

        public Action? AfterRead { get; set; }

        public bool IsReadable => IsOpen && (queue.Count > 0 || Problem is not null);

        /// <summary>Repeats a pattern of level changes, given in milliseconds from the start of each period.</summary>
        public void Send(int times, double fromMs, double everyMs, params double[] patternMs)
        {
            for (var i = 0; i < times; i++)
            {
                foreach (var offset in patternMs)
                    kernel.At(fromMs + (i * everyMs) + offset, Toggle);
            }
        }

        public void Claim()
        {
            queue.Clear();
            number = 0;
            Claims++;
            IsOpen = true;
        }

        public int Read(Span<Edge> edges)
        {
            if (Problem is not null)
                throw new IOException(Problem);
            var count = 0;
            while (count < edges.Length && queue.TryDequeue(out var edge))
                edges[count++] = edge;
            AfterRead?.Invoke();
            return count;
        }

        public void Dispose() => IsOpen = false;

        private void Toggle()
        {
            IsHigh = !IsHigh;
            if (queue.Count == 1024)
                queue.Dequeue();
            queue.Enqueue(new Edge(kernel.Now, IsHigh, ++number));
        }
    }
}
