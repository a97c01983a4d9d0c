namespace HierEdge.Agent.Protocols.Mqtt.Embedded;

/// <summary>
/// The retained messages, numbered in the order of their arrival. A new subscriber goes through them by number at its own pace, so
/// they take no room in its queue. The caller holds the router's lock.
/// </summary>
internal sealed class RetainedMessages
{
    private readonly Dictionary<string, Entry> byTopic = [];
    private readonly List<Entry> inOrder = [];

    public long LastNumber { get; private set; }

    /// <summary>False if there is no room. The topic's earlier message goes even then, because it is out of date.</summary>
    public bool TryKeep(Message message, Budget budget)
    {
        if (byTopic.Remove(message.Topic, out var earlier))
        {
            inOrder.RemoveAt(IndexAfter(earlier.Number - 1));
            earlier.Budget.Return(earlier.Message.Bytes);
        }
        if (message.IsEmpty)
            return true;
        if (!budget.TryTake(message.Bytes))
            return false;
        var entry = new Entry(++LastNumber, message, budget);
        byTopic.Add(message.Topic, entry);
        inOrder.Add(entry);
        return true;
    }

    /// <summary>The first match whose number is above <paramref name="after"/> and at most <paramref name="last"/>.</summary>
    public Entry? Next(Filter filter, long after, long last)
    {
        if (!filter.HasWildcard)
            return byTopic.TryGetValue(filter.Text, out var entry) && entry.Number > after && entry.Number <= last ? entry : null;
        for (var index = IndexAfter(after); index < inOrder.Count && inOrder[index].Number <= last; index++)
        {
            if (filter.Matches(inOrder[index].Message.Topic))
                return inOrder[index];
        }
        return null;
    }

    private int IndexAfter(long number)
    {
        var (low, high) = (0, inOrder.Count);
        while (low < high)
        {
            var middle = (low + high) / 2;
            (low, high) = inOrder[middle].Number > number ? (low, middle) : (middle + 1, high);
        }
        return low;
    }

    public sealed record Entry(long Number, Message Message, Budget Budget);
}
