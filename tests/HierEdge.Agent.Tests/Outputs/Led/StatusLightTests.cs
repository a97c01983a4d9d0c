using System.Device.Gpio;
using HierEdge.Agent.Outputs.Led;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Status;
using HierEdge.Agent.Tests.Outputs.Mqtt;
using HierEdge.Agent.Tests.Protocols.Mqtt;

namespace HierEdge.Agent.Tests.Outputs.Led;

public sealed class StatusLightTests
{
    private readonly KeptLog log = new();
    private readonly List<(double Ms, bool IsHigh)> writes = [];
    private readonly HurriedTime time = new();

    [Theory, InlineData(false), InlineData(true)]
    public async Task A_signal_is_its_number_of_flashes_and_a_pause_and_the_light_ends_dark(bool activeLow)
    {
        await RunAsync(activeLow, LedSignal.ClockUntrusted, stopMs: 3600, () => new Driver(this));

        Assert.Equal([0, 500, 1000, 3500], writes.Where(write => write.IsHigh != activeLow).Select(write => write.Ms));
        Assert.Equal(activeLow, writes[0].IsHigh);
        Assert.Equal(activeLow, writes[^1].IsHigh);
    }

    [Fact]
    public async Task A_line_that_cannot_be_had_is_logged_once_and_tried_again()
    {
        var tries = 0;
        await RunAsync(
            activeLow: false, LedSignal.AllWell, stopMs: 600_000,
            () => ++tries < 3 ? throw new IOException("line 26 is in use.") : new Driver(this));

        Assert.EndsWith("line 26 is in use. (IOException)", Assert.Single(log.Warnings));
        Assert.Contains(writes, write => write.IsHigh);
    }

    [Fact]
    public void The_worst_trouble_is_the_one_shown()
    {
        var status = new PublishingBench().ReadStatus();
        status = status with { Clock = status.Clock with { Trusted = true }, Broker = new BrokerStatus("", Connected: true, null, 0) };
        Assert.Equal(1, (int)LedSignals.Of(status));
        Assert.Equal(1, (int)LedSignals.Of(status with { FailedParts = [new("alerts", "It broke.", 1, status.Clock.Now)] }));
        Assert.Equal(4, (int)LedSignals.Of(status with { FailedParts = [new("gpio input", "It broke.", 1, status.Clock.Now)] }));
        Assert.Equal(2, (int)LedSignals.Of(status = status with { Broker = status.Broker with { Connected = false } }));
        Assert.Equal(3, (int)LedSignals.Of(status = status with { Clock = status.Clock with { Trusted = false } }));
        Assert.Equal(4, (int)LedSignals.Of(status with { TemperatureProblem = "no sensor" }));
        Assert.Equal(4, (int)LedSignals.Of(status = status with { Meters = [status.Meters[0] with { Problem = "no chip" }] }));
        Assert.Equal(5, (int)LedSignals.Of(status with { Disk = status.Disk with { Problem = "disk full" } }));
    }

    private async Task RunAsync(bool activeLow, LedSignal signal, double stopMs, Func<GpioDriver> open)
    {
        using var stop = new CancellationTokenSource();
        time.End = (stopMs, stop.Cancel);
        var light = new StatusLight(new StatusLed(null, 26, activeLow), () => signal, time, _ => open());
        await new Supervisor(time, log).RunAsync(light.Parts, stop.Token);
    }

    /// <summary>Every wait is over at once, and moves the time on.</summary>
    private sealed class HurriedTime : TimeProvider
    {
        public double NowMs { get; private set; }

        public (double Ms, Action Stop) End { get; set; }

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
        {
            NowMs += dueTime.TotalMilliseconds;
            if (NowMs >= End.Ms)
                End.Stop();
            return System.CreateTimer(callback, state, TimeSpan.Zero, period);
        }
    }

    private sealed class Driver(StatusLightTests owner) : GpioDriver
    {
        protected override int PinCount => 28;

        protected override void OpenPin(int pinNumber) => Assert.Equal(26, pinNumber);

        protected override void ClosePin(int pinNumber) => Assert.Equal(26, pinNumber);

        protected override void SetPinMode(int pinNumber, PinMode mode) => Assert.Equal(PinMode.Output, mode);

        protected override PinMode GetPinMode(int pinNumber) => PinMode.Output;

        protected override bool IsPinModeSupported(int pinNumber, PinMode mode) => true;

        protected override void Write(int pinNumber, PinValue value) => owner.writes.Add((owner.time.NowMs, value == PinValue.High));

        protected override PinValue Read(int pinNumber) => throw new NotSupportedException();

        protected override WaitForEventResult WaitForEvent(int pinNumber, PinEventTypes eventTypes, CancellationToken cancellationToken) =>
            throw new NotSupportedException();

        protected override void AddCallbackForPinValueChangedEvent(
            int pinNumber, PinEventTypes eventTypes, PinChangeEventHandler callback) => throw new NotSupportedException();

        protected override void RemoveCallbackForPinValueChangedEvent(int pinNumber, PinChangeEventHandler callback) =>
            throw new NotSupportedException();
    }
}
