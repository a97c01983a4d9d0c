namespace HierEdge.Agent.Inputs.Gpio;

/// <summary>What <see cref="GpioSource"/> needs of the kernel. One thread at a time uses it.</summary>
internal interface IGpioLines
{
    /// <exception cref="IOException">The message gives the cause and the remedy.</exception>
    IGpioLine Open(GpioInput input);

    /// <summary>Returns when an open line has edges or has failed, or when the time is up.</summary>
    void Wait(TimeSpan timeout);
}

/// <summary>An input whose edges the kernel queues. When the queue is full, it drops the oldest.</summary>
internal interface IGpioLine : IDisposable
{
    bool IsHigh { get; }

    /// <summary>Takes the queued edges, without waiting, and returns their number.</summary>
    /// <exception cref="IOException">The chip has gone.</exception>
    int Read(Span<Edge> edges);
}

/// <summary>A change of a line's electrical level.</summary>
/// <param name="At">The kernel's timestamp, taken in the interrupt.</param>
/// <param name="IsHigh">The level after the change.</param>
/// <param name="Number">Counts the line's edges from 1, dropped ones included.</param>
internal readonly record struct Edge(TimeSpan At, bool IsHigh, uint Number);
