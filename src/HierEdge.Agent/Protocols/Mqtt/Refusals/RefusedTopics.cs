using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Protocols.Mqtt.Refusals;

/// <summary>The topics whose latest message the broker did not take. Safe for any thread.</summary>
/// <param name="time">Times the refusals.</param>
/// <param name="warn">Hears of each kind of topic when it is first refused.</param>
internal sealed class RefusedTopics(TimeProvider time, Action<string> warn)
{
    private const int MaxTopics = 20_000;
    private const int MaxProblems = 16;

    // Whatever is still wanted is sent again within an hour. An older refusal is of a topic that is no longer in use.
    private static readonly TimeSpan MaxAge = TimeSpan.FromHours(2);

    private readonly Lock gate = new();
    private readonly Dictionary<string, Kind> kinds = [];
    private int count;

    /// <summary>One text for each kind of topic, with the cause and the remedy.</summary>
    public string[] Problems
    {
        get
        {
            lock (gate)
            {
                foreach (var (name, kind) in kinds.Where(kind => time.SinceBoot() - kind.Value.RefusedAt > MaxAge))
                {
                    count -= kind.Causes.Count;
                    kinds.Remove(name);
                }
                return [.. kinds.Values.Take(MaxProblems).Select(kind => kind.Problem)];
            }
        }
    }

    public bool Contains(string topic)
    {
        lock (gate)
            return count > 0 && kinds.GetValueOrDefault(KindOf(topic))?.Causes.ContainsKey(topic) == true;
    }

    /// <summary>The cause is the end of a sentence that names the topic, and the remedy.</summary>
    public void Add(string topic, string cause)
    {
        lock (gate)
        {
            var isNew = kinds.TryAdd(KindOf(topic), new Kind());
            var kind = kinds[KindOf(topic)];
            kind.RefusedAt = time.SinceBoot();
            if (kind.Causes.ContainsKey(topic))
                kind.Causes[topic] = cause;
            else if ((count < MaxTopics || isNew) && kind.Causes.TryAdd(topic, cause))
                count++;
            if (isNew)
                warn(kind.Problem);
        }
    }

    public void Remove(string topic)
    {
        lock (gate)
        {
            if (count == 0 || !kinds.TryGetValue(KindOf(topic), out var kind) || !kind.Causes.Remove(topic))
                return;
            count--;
            if (kind.Causes.Count == 0)
                kinds.Remove(KindOf(topic));
        }
    }

    public void Clear()
    {
        lock (gate)
        {
            kinds.Clear();
            count = 0;
        }
    }

    /// <summary>A topic without its node, such as <c>hieredge/athens-1/hourly</c> or <c>hieredge/athens-1/point/energy_kwh</c>.</summary>
    private static string KindOf(string topic)
    {
        var levels = topic.Split('/');
        return string.Join('/', levels.Take(levels is [_, _, "point", ..] ? 4 : 3));
    }

    private sealed class Kind
    {
        public Dictionary<string, string> Causes { get; } = [];

        public TimeSpan RefusedAt { get; set; }

        public string Problem
        {
            get
            {
                var (topic, cause) = Causes.First();
                var others = Causes.Count > 1 ? $" and {Causes.Count - 1} more topic(s) of that kind" : "";
                return $"The broker refuses messages on {topic}{others}{cause}";
            }
        }
    }
}
