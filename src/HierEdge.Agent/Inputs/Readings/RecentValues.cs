namespace HierEdge.Agent.Inputs.Readings;

/// <summary>The last few of something.</summary>
internal sealed class RecentValues<T>(int most)
{
    private readonly Queue<T> items = [];

    public IReadOnlyCollection<T> Items => items;

    public void Add(T item)
    {
        if (items.Count == most)
            items.Dequeue();
        items.Enqueue(item);
    }
}
