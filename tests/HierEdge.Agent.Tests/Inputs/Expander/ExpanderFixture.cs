using HierEdge.Agent.Configuration;
using HierEdge.Agent.Inputs;
using HierEdge.Agent.Inputs.Expander;

namespace HierEdge.Agent.Tests.Inputs.Expander;

internal sealed class ExpanderFixture : InputFixture
{
    private readonly FakeBus bus = new(1) { Chips = { [0x20] = new FakeMcp23017() } };

    public ExpanderFixture() => bus.Chips[0x20].Wires[0] = ms => ms % 1000 is >= 500 and < 540 ? false : null;

    public override IInputKind Kind => new ExpanderKind((_, _) => bus);

    public override MeterInput MeterInput => new ExpanderInput(Bus: 1, Address: 0x20, Pin: 0);

    public override PauseIs? Pause => PauseIs.Unobserved;

    public override int OpenDevices => bus.OpenDevices;

    public override TimeProvider Time => new BusClock(bus);

    public override void Pass(TimeSpan span) => bus.NowMs += span.TotalMilliseconds;

    private sealed class BusClock(FakeBus bus) : TimeProvider
    {
        public override long TimestampFrequency => TimeSpan.TicksPerSecond;

        public override long GetTimestamp() => bus.Now.Ticks;
    }
}
