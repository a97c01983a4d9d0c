using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Commands.Options;

/// <summary>How the verbs reach a site's store.</summary>
internal static class SiteAccess
{
    public static HostServices Host(this Terminal terminal) => HostServices.Real(new TerminalLog(terminal));

    public static void NoteSimulated(this Terminal terminal, Site site)
    {
        if (NodeSums.SimulatedNodes(site) is [_, ..] nodes)
            terminal.Note($"These nodes are simulated or include a simulated meter: {string.Join(", ", nodes)}.");
    }

    public static SiteClient Connect(this Terminal terminal, Site site) => new(site, terminal.Host());

    /// <summary>Connects without creating a store, so that a mistyped path does not leave an empty store behind.</summary>
    public static SiteClient ConnectToExisting(this Terminal terminal, Site site) => SiteClient.HasStore(site)
        ? terminal.Connect(site)
        : throw new InputException($"There is no store in {site.StorageDirectory} yet. "
            + "Start the agent with 'hieredge run', or add history with 'hieredge import'.");

    /// <summary>A part of the agent's reply, which is missing only if the agent is of another version.</summary>
    public static T Expected<T>(this T? part) where T : class =>
        part ?? throw new FailureException("The running agent has a different version from this command. Restart the agent.");
}
