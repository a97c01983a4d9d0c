using System.Threading.Channels;

namespace HierEdge.Agent.Platform;

/// <summary>Tells one loop that it has work. Many calls count as one, and the caller never runs the loop's code or waits for it.</summary>
internal sealed class Wakeup
{
    private readonly Channel<bool> pending = Channel.CreateBounded<bool>(1);

    public void Wake() => pending.Writer.TryWrite(true);

    /// <summary>Waits until there is work, and leaves the call pending.</summary>
    public async Task WaitAsync(CancellationToken cancellation) => await pending.Reader.WaitToReadAsync(cancellation);

    /// <summary>Takes the pending call. Returns false if there is none.</summary>
    public bool TryTake() => pending.Reader.TryRead(out _);

    /// <summary>Waits for a call, and takes it.</summary>
    public async Task TakeAsync(CancellationToken cancellation) => await pending.Reader.ReadAsync(cancellation);
}
