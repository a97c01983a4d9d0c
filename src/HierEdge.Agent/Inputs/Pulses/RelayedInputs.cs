using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;

namespace HierEdge.Agent.Inputs.Pulses;

/// <summary>The inputs of an <see cref="ILastingSource"/>. A reload changes them, and the source's own threads follow.</summary>
internal sealed class RelayedInputs<T>(IEnumerable<(T Input, IMeterFeed Feed)> first) where T : PulseInput
{
    private volatile (T Input, FeedRelay Feed)[] current = [.. first.Select(each => (each.Input, new FeedRelay(each.Feed)))];

    /// <summary>Each reload makes a new array. An input whose settings did not change has the same relay in it.</summary>
    public (T Input, FeedRelay Feed)[] Current => current;

    public TimeSpan MaxFilter => current.Select(each => each.Input.Filter).DefaultIfEmpty().Max();

    public void Hold() => Array.ForEach(current, each => each.Feed.Hold());

    /// <summary>The relay of an input that has gone stays held, so what that input reports until it is closed reaches no meter.</summary>
    public void Connect(InputContext context)
    {
        var relays = current.ToDictionary();
        List<(T, FeedRelay)> next = [];
        foreach (var (input, feed, _) in context.InputsOf<T>())
        {
            if (relays.Remove(input, out var kept))
                kept.Connect(feed);
            next.Add((input, kept ?? new FeedRelay(feed)));
        }
        current = [.. next];
    }
}
