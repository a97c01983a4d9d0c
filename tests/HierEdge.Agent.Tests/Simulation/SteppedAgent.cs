using System.Globalization;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Outputs.Mqtt;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tests.Outputs.Mqtt;

namespace HierEdge.Agent.Tests.Simulation;

/// <summary>One run of the agent: the parts that <see cref="Gateway"/> runs side by side, called in turn.</summary>
internal sealed class SteppedAgent : IClosedHours, IDisposable
{
    private readonly FakeLink link = new();
    private readonly Publisher publisher;
    private readonly DailySnapshot caretaker;

    public SteppedAgent(Site site, HostServices machine, Random random)
    {
        Books = SiteStore.Open(site, machine);
        Committer = new Committer(Books, machine);
        caretaker = new DailySnapshot(Books, machine);
        publisher = new Publisher(site, link, this, Books.Ledger.CurrentHour, machine.Time, machine.Log);
        Wires = [.. Books.Ledger.Inputs.Select(input => new Wire(input, random))];
    }

    public SiteStore Books { get; }

    public Committer Committer { get; }

    public Wire[] Wires { get; }

    /// <summary>Does what is due. True if that included a commit that worked.</summary>
    public bool Work()
    {
        Books.Ledger.Tick();
        var isSaved = Committer.DueIn <= TimeSpan.Zero && Committer.Commit(publisher);
        if (caretaker.IsDue(Committer))
            caretaker.Tend();
        return isSaved;
    }

    public bool Commit()
    {
        Books.Ledger.Tick();
        return Committer.Commit(publisher);
    }

    /// <summary>Lets the publisher send, and returns the lifetime totals that reached the broker.</summary>
    public List<(string Topic, double Kwh)> Publish()
    {
        link.Arrived.Clear();
        publisher.FlushAsync(TimeSpan.FromSeconds(3)).GetAwaiter().GetResult();
        return [.. link.Arrived.Select(message => (message.Topic, double.Parse(message.Payload, CultureInfo.InvariantCulture)))];
    }

    // The replay of hours would read the disk from another thread, and a seed would no longer repeat.
    public Task<IReadOnlyList<NodeHour>> NextAsync(DateTimeOffset from, CancellationToken cancellation) =>
        Task.FromResult<IReadOnlyList<NodeHour>>([]);

    public void Dispose() => Books.Dispose();
}
