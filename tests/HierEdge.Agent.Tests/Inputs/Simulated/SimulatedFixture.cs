using HierEdge.Agent.Configuration;
using HierEdge.Agent.Inputs;
using HierEdge.Agent.Inputs.Simulated;

namespace HierEdge.Agent.Tests.Inputs.Simulated;

internal sealed class SimulatedFixture : InputFixture
{
    public override IInputKind Kind => new SimulatedKind();

    public override MeterInput MeterInput => new SteadyLoad(LoadKw);

    public override PauseIs? Pause => PauseIs.Counted;
}
