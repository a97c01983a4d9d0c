using HierEdge.Agent.Platform;
using Microsoft.Extensions.Time.Testing;

namespace HierEdge.Agent.Tests.Counting;

/// <summary>True time, and a gateway's clocks beside it: a monotonic one that reboots reset, and a system one that can be wrong.</summary>
internal sealed class SimulatedClock(DateTimeOffset start) : TimeProvider, IClockEvidence
{
    private static readonly TimeSpan BootTakes = TimeSpan.FromSeconds(20);

    private readonly FakeTimeProvider truth = new(start);
    private DateTimeOffset booted = start - BootTakes;
    private int boots;

    public DateTimeOffset TrueNow => truth.GetUtcNow();

    /// <summary>How far the system clock is ahead of true time.</summary>
    public TimeSpan Error { get; set; }

    public bool HasNtp { get; set; } = true;

    public bool HasHardwareClock { get; set; }

    public string BootId => $"boot-{boots}";

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public override long GetTimestamp() => (TrueNow - booted).Ticks;

    public override DateTimeOffset GetUtcNow() => TrueNow + Error;

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period) =>
        truth.CreateTimer(callback, state, dueTime, period);

    public bool IsSynchronised() => HasNtp;

    public DateTimeOffset? ReadHardwareClock() => HasHardwareClock ? TrueNow : null;

    public void Advance(TimeSpan span) => truth.Advance(span);

    /// <summary>Comes up without NTP, with the system clock at the given time or else the right one.</summary>
    public void Reboot(TimeSpan downtime, DateTimeOffset? believing = null)
    {
        Advance(downtime);
        (booted, HasNtp, Error) = (TrueNow - BootTakes, false, believing - TrueNow ?? TimeSpan.Zero);
        boots++;
    }

    public void Synchronise() => (Error, HasNtp) = (TimeSpan.Zero, true);
}
