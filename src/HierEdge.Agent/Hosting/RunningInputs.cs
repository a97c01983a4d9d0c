using HierEdge.Agent.Inputs;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Hosting;

/// <summary>The agent's sources, of which each kind of input has one at most.</summary>
internal sealed class RunningInputs(Func<ISource, RunningParts> start, TimeProvider time)
{
    /// <summary>A source that hangs must not keep the counts of the others from the disk.</summary>
    private static readonly TimeSpan MaxStopTime = TimeSpan.FromSeconds(20);

    private readonly Dictionary<IInputKind, (ISource Source, RunningParts Run)> running = [];

    /// <summary>Gives the new feeds to the sources that still run, and starts any other that the site needs.</summary>
    public void Start(IEnumerable<IInputKind> kinds, InputContext context)
    {
        foreach (var kind in kinds)
        {
            if (running.GetValueOrDefault(kind).Source is ILastingSource lasting)
                lasting.Connect(context);
            else if (kind.CreateSource(context) is { } source)
                running[kind] = (source, start(source));
        }
    }

    public Task StopAsync() => StopAsync(_ => true);

    public Task StopAllButLastingAsync() => StopAsync(source => source is not ILastingSource);

    public void HoldLasting()
    {
        foreach (var lasting in running.Values.Select(each => each.Source).OfType<ILastingSource>())
            lasting.Hold();
    }

    private async Task StopAsync(Func<ISource, bool> isChosen)
    {
        var chosen = running.Where(each => isChosen(each.Value.Source)).ToList();
        chosen.ForEach(each => running.Remove(each.Key));
        await Task.WhenAll(chosen.Select(each => each.Value.Run.StopAsync())).WaitAsync(MaxStopTime, time).IgnoringFailure();
    }
}
