using HierEdge.Agent.Counting;
using HierEdge.Agent.Inputs.Gpio;
using HierEdge.Agent.Tests.Inputs.Pulses;

namespace HierEdge.Agent.Tests.Inputs.Gpio;

/// <summary>A <see cref="GpioSource"/> on the three lines of a <see cref="FakeKernel"/>.</summary>
internal sealed class GpioBench
{
    public static readonly double[] CleanPulse = [0, 40];
    public static readonly double[] BouncingPulse = [0, 1, 2, 3, 4, 40, 41, 42];

    public FakeKernel Kernel { get; } = new();

    public GpioInput[] Inputs { get; } = [new(null, 0), new(null, 1), new(null, 2)];

    public RecordingFeed[] Feeds { get; } = [new(), new(), new()];

    public int Heartbeats { get; private set; }

    public async Task RunAsync(double stopMs)
    {
        using var stop = new CancellationTokenSource();
        Kernel.At(stopMs, stop.Cancel);
        await Open().RunAsync(() => Heartbeats++, stop.Token);
    }

    public GpioSource Open()
    {
        var source = new GpioSource([.. Inputs.Zip(Feeds, (input, feed) => (input, (IMeterFeed)feed))], Kernel, Kernel);
        source.Open();
        return source;
    }
}
