using HierEdge.Agent.Configuration;
using HierEdge.Agent.Inputs;
using HierEdge.Agent.Tests.Outputs.Mqtt;

namespace HierEdge.Agent.Tests.Inputs;

/// <summary>
/// One kind of input on fake devices, for <see cref="InputKindTests"/>. The device is the one that the kind's example names.
/// It draws a steady <see cref="LoadKw"/>, or shows that many degrees.
/// </summary>
internal abstract class InputFixture : IDisposable
{
    /// <summary>At 1,000 pulses per kWh this is one pulse a second.</summary>
    public const double LoadKw = 3.6;

    public abstract IInputKind Kind { get; }

    /// <summary>What the kind's example for a meter must parse to; null if it reads no meter.</summary>
    public virtual MeterInput? MeterInput => null;

    /// <summary>What the kind's example for the temperature must parse to; null if it reads none.</summary>
    public virtual TemperatureInput? TemperatureInput => null;

    /// <summary>What becomes of the pause between two runs; null for a kind that has no source.</summary>
    public abstract PauseIs? Pause { get; }

    /// <summary>How many seconds may stay unobserved over two runs, because the device is read only so often.</summary>
    public virtual double MaxUnobservedSeconds => 3;

    /// <summary>The lines, buses or connections that the source has open.</summary>
    public virtual int OpenDevices => 0;

    public FakeLink Link { get; } = new();

    /// <summary>The source's clock, which moves only while the source waits, and in <see cref="Pass"/>.</summary>
    public virtual TimeProvider Time => Clock;

    protected SkippingClock Clock { get; } = new();

    /// <summary>Lets time pass while the source is not running.</summary>
    public virtual void Pass(TimeSpan span) => Clock.Advance(span);

    public virtual void Dispose()
    {
    }
}

internal enum PauseIs { Counted, Unobserved }

/// <summary>A clock that skips to the end of each wait, so that a source runs as fast as it can and always in the same way.</summary>
internal sealed class SkippingClock : TimeProvider
{
    private TimeSpan now;

    /// <summary>Raised at each whole second.</summary>
    public event Action? SecondPassed;

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public override long GetTimestamp() => now.Ticks;

    public override DateTimeOffset GetUtcNow() => DateTimeOffset.UnixEpoch + now;

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        Advance(dueTime);
        return System.CreateTimer(callback, state, TimeSpan.Zero, Timeout.InfiniteTimeSpan);
    }

    public void Advance(TimeSpan span)
    {
        var end = now + span;
        for (var second = (long)now.TotalSeconds + 1; second <= end.TotalSeconds; second++)
        {
            now = TimeSpan.FromSeconds(second);
            SecondPassed?.Invoke();
        }
        now = end;
    }
}
