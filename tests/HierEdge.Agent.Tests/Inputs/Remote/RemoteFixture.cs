using HierEdge.Agent.Configuration;
using HierEdge.Agent.Inputs;
using HierEdge.Agent.Inputs.Remote;

namespace HierEdge.Agent.Tests.Inputs.Remote;

internal sealed class RemoteFixture : InputFixture
{
    public override IInputKind Kind => new RemoteKind();

    public override MeterInput MeterInput => new RemoteInput("athens-1", "total");

    public override PauseIs? Pause => null;
}
