using HierEdge.Agent.Configuration;
using HierEdge.Agent.Inputs;
using HierEdge.Agent.Inputs.Gpio;

namespace HierEdge.Agent.Tests.Inputs.Gpio;

internal sealed class GpioFixture : InputFixture, IGpioLines
{
    private readonly FakeKernel kernel = new();

    public GpioFixture() => kernel[0].Send(3600, fromMs: 500, everyMs: 1000, GpioBench.CleanPulse);

    public override IInputKind Kind => new GpioKind(() => this, () => new GpioChips([], []));

    public override MeterInput MeterInput => new GpioInput(Chip: null, Line: 17);

    public override PauseIs? Pause => PauseIs.Counted;

    public override int OpenDevices => kernel[0].IsOpen ? 1 : 0;

    public override TimeProvider Time => kernel;

    public override void Pass(TimeSpan span) => kernel.RunTo(kernel.Now + span);

    public IGpioLine Open(GpioInput input) => kernel.Open(input with { Line = 0 });

    public void Wait(TimeSpan timeout) => kernel.Wait(timeout);
}
