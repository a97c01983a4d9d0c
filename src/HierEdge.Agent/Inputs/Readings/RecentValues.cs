namespace HierEdge.Agent.Inputs.Readings;

/// <summary>Keeps the latest values, up to a fixed number.</summary>
internal sealed class RecentValues<T>(int capacity)
{
    private readonly Queue<T> items = [];

    public IReadOnlyCollection<T> Items => items;

    public void Add(T item)
    {
        if (items.Count == capacity)
            items.Dequeue();
        items.Enqueue(item);
    }
}
