using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Inputs.Gpio;
using HierEdge.Agent.Outputs.Mqtt;
using HierEdge.Agent.Tests.Protocols.Mqtt;
using Microsoft.Extensions.Time.Testing;

namespace HierEdge.Agent.Tests.Outputs.Mqtt;

/// <summary>A publisher between a fake store and a fake broker.</summary>
internal sealed class PublishingBench : IClosedHours
{
    public static readonly DateTimeOffset Nine = new(2026, 3, 2, 9, 0, 0, TimeSpan.Zero);

    private const int HoursPerBatch = 3;
    private readonly SortedDictionary<(DateTimeOffset Start, string Node), NodeHour> stored = [];

    public PublishingBench()
    {
        Meter[] meters = [new("hvac", new GpioInput(null, 1)), new("ups", new GpioInput(null, 2))];
        Publisher = new Publisher(new Site("athens-1", TimeZoneInfo.Utc, meters), Link, this, Nine, Time, Log);
    }

    public Publisher Publisher { get; }

    public FakeLink Link { get; } = new();

    public FakeTimeProvider Time { get; } = new(Nine);

    public KeptLog Log { get; } = new();

    /// <summary>Called once a batch has been read from the store.</summary>
    public Action AfterRead { get; set; } = () => { };

    public void Book(int hour, string node, double kwh) =>
        Book(node, new StoredHour(Nine.AddHours(hour), kwh, 1, Origin.Measured));

    public void Book(string node, StoredHour hour)
    {
        lock (stored)
            stored[(hour.Start, node)] = new NodeHour(node, hour);
        Publisher.HoursBooked(hour.Start);
    }

    public Task FlushAsync() => Publisher.FlushAsync(TimeSpan.FromSeconds(5));

    public Task<IReadOnlyList<NodeHour>> NextAsync(DateTimeOffset from, CancellationToken cancellation)
    {
        IReadOnlyList<NodeHour> batch;
        lock (stored)
        {
            var hours = stored.Values.Where(record => record.Hour.Start >= from).GroupBy(record => record.Hour.Start);
            batch = [.. hours.Take(HoursPerBatch).SelectMany(hour => hour)];
        }
        AfterRead();
        return Task.FromResult(batch);
    }
}
