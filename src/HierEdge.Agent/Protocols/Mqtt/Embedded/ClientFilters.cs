using MQTTnet.Packets;

namespace HierEdge.Agent.Protocols.Mqtt.Embedded;

/// <summary>One subscription. Its identifier is 0 if the client gave none.</summary>
internal sealed record Filter(MqttTopicFilter Options, uint Identifier)
{
    private const int OverheadBytes = 192;

    public string Text => Options.Topic;

    public bool HasWildcard { get; } = Options.Topic.AsSpan().ContainsAny('+', '#');

    public int Bytes => OverheadBytes + Text.Length * sizeof(char);

    /// <summary>A wildcard is a whole level, and nothing follows <c>#</c>.</summary>
    public bool IsValid => Text != "" && !Text.AsSpan()[..^1].Contains('#')
        && Text.Split('/').All(level => level.Length == 1 || !level.AsSpan().ContainsAny('+', '#'));

    // MQTTnet's comparer does not match + with an empty first level.
    public bool Matches(string topic)
    {
        if (topic is ['$', ..] && Text is ['+' or '#', ..])
            return false;
        var levels = topic.AsSpan().Split('/');
        foreach (var range in Text.AsSpan().Split('/'))
        {
            var wanted = Text.AsSpan(range);
            if (wanted is "#")
                return true;
            if (!levels.MoveNext() || (wanted is not "+" && !wanted.SequenceEqual(topic.AsSpan(levels.Current))))
                return false;
        }
        return !levels.MoveNext();
    }
}

/// <summary>The subscriptions of one client. The caller holds the router's lock.</summary>
internal sealed class ClientFilters(Budget budget)
{
    private readonly Dictionary<string, Filter> exact = [], wildcards = [];

    /// <summary>Replaces a filter with the same text. False if there is no room.</summary>
    public bool TryAdd(Filter filter, out bool isNew)
    {
        isNew = !Remove(filter.Text);
        return budget.TryTake(filter.Bytes) && (filter.HasWildcard ? wildcards : exact).TryAdd(filter.Text, filter);
    }

    public bool Remove(string text) => Remove(exact, text) || Remove(wildcards, text);

    public void Clear()
    {
        budget.Return(exact.Values.Concat(wildcards.Values).Sum(filter => filter.Bytes));
        exact.Clear();
        wildcards.Clear();
    }

    /// <summary>Null if none matches.</summary>
    public List<Filter>? Matching(string topic, bool isFromThisClient)
    {
        List<Filter>? matches = exact.TryGetValue(topic, out var same) ? [same] : null;
        foreach (var filter in wildcards.Values)
        {
            if (filter.Matches(topic))
                (matches ??= []).Add(filter);
        }
        if (isFromThisClient)
            matches?.RemoveAll(filter => filter.Options.NoLocal);
        return matches is [] ? null : matches;
    }

    private bool Remove(Dictionary<string, Filter> filters, string text)
    {
        if (!filters.Remove(text, out var filter))
            return false;
        budget.Return(filter.Bytes);

        // Otherwise each client in turn could leave an empty table of the largest size behind.
        if (filters.Count < filters.Capacity / 4)
            filters.TrimExcess();
        return true;
    }
}
