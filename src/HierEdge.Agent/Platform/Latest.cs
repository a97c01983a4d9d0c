using System.Runtime.CompilerServices;

namespace HierEdge.Agent.Platform;

/// <summary>The latest value of something, for any thread. It is never a queue: a slow reader skips values, and holds up nobody.</summary>
internal sealed class Latest<T> where T : class
{
    private readonly List<Wakeup> readers = [];
    private volatile T? value;

    /// <summary>Null until the first value is set.</summary>
    public T? Value => value;

    /// <summary>Replaces the value. The caller must not change it afterwards.</summary>
    public void Set(T next)
    {
        value = next;
        lock (readers)
            readers.ForEach(reader => reader.Wake());
    }

    /// <summary>Wakes a reader after each new value, and at once if there is one already.</summary>
    public void Notify(Wakeup reader)
    {
        lock (readers)
            readers.Add(reader);
        if (value is not null)
            reader.Wake();
    }

    /// <summary>Gives the present value, and then the latest one after each change, until it is cancelled.</summary>
    public async IAsyncEnumerable<T> ReadAllAsync([EnumeratorCancellation] CancellationToken cancellation)
    {
        var reader = new Wakeup();
        Notify(reader);
        try
        {
            while (true)
            {
                await reader.TakeAsync(cancellation);
                if (value is { } latest)
                    yield return latest;
            }
        }
        finally
        {
            lock (readers)
                readers.Remove(reader);
        }
    }
}
