using HierEdge.Agent.Configuration;
using HierEdge.Agent.Inputs;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Status;

namespace HierEdge.Agent.Outputs;

/// <summary>
/// Something that gives the site's figures to others. It is created anew at each start and reload, and its constructor may
/// subscribe but must not use the disk or the network. It reads the site's feed at its own pace: counting and commits never call it.
/// </summary>
internal interface IOutput
{
    /// <summary>The loops of the output. Each runs until it is cancelled, and may throw: it is then logged and started again.</summary>
    IEnumerable<Part> Parts { get; }

    /// <summary>Sends what is still pending. It is called once, after the last commit and before the parts are cancelled.</summary>
    Task FlushAsync(CancellationToken timeUp) => Task.CompletedTask;
}

/// <summary>What an output is given.</summary>
internal sealed record OutputContext(ISiteFeed Feed, IBrokerLink Link, TimeProvider Time, ILog Log);

/// <summary>A kind of output.</summary>
/// <param name="Name">Its name in tests and messages.</param>
/// <param name="Create">Returns null if the site file does not ask for this output.</param>
internal sealed record OutputKind(string Name, Func<OutputContext, IOutput?> Create)
{
    /// <summary>The table of the site file that this output owns. <see cref="Site.Settings"/> gives back what it parsed.</summary>
    public TableParser? Table { get; init; }

    /// <summary>Tries the output's device for <c>doctor</c> while no agent runs. It gives the problem and the remedy, or null.</summary>
    public Func<DoctorContext, string?> Probe { get; init; } = _ => null;
}
