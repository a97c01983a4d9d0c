using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Storage;
using HierEdge.Agent.Storage.Format;
using HierEdge.Forecasting.Series;
using Microsoft.Extensions.Time.Testing;

namespace HierEdge.Agent.Tests.Storage;

/// <summary>A simulated disk, a clock and a log around a store, with short ways to fill and read it.</summary>
internal sealed class StoreRig(int seed = 0) : ILog
{
    public const string Folder = "/site";
    public const string Data = "/site/store.db", Log = "/site/store.db-log";
    public const string HighWater = "/site/high-water", HighWaterCopy = "/site/high-water-copy", Snapshot = "/site/snapshot";

    public static readonly DateTimeOffset Monday = new(2026, 3, 2, 0, 0, 0, TimeSpan.Zero);

    public SimulatedDisk Disk { get; } = new(seed);

    public FakeTimeProvider Time { get; } = new(Monday);

    public List<string> Messages { get; } = [];

    public IEnumerable<string> SetAside => Disk.Paths.Where(path => path.Contains("aside-", StringComparison.Ordinal));

    public static DateTimeOffset Hour(double hours) => Monday.AddHours(hours);

    public static Booking Whole(long number, string series, double hour, double kwh) =>
        new(number, series, Hour(hour), kwh, 3600);

    public static List<StoredHour> All(Store store, string series) =>
        [.. store.Read(series, DateTimeOffset.MinValue, DateTimeOffset.MaxValue)];

    public static List<(string Series, StoredHour Hour)> All(Store store) =>
        [.. store.Series.SelectMany(series => All(store, series).Select(hour => (series, hour)))];

    public static HourlyTable Column(string series, params double[] kwh) => new(Monday, [series], [kwh]);

    /// <summary>Meters m0, m1 and so on up to Monday, in which no two values are the same.</summary>
    public static HourlyTable HourlyHistory(int meters, int days) => new(
        Monday.AddDays(-days),
        [.. Enumerable.Range(0, meters).Select(meter => $"m{meter}")],
        [.. Enumerable.Range(0, meters).Select(meter => Enumerable.Range(0, days * 24).Select(h => meter + h / 1e6).ToArray())]);

    public static byte[] ManifestOfFormat(byte format)
    {
        var frame = new Manifest().Encode();
        frame[Frame.HeadBytes] = format;
        Frame.Seal(frame, Manifest.Kind);
        return frame;
    }

    public Store Open() => Store.Open(Disk, Folder, Time, this);

    public void Restore(string backup) => Store.Restore(Disk, Folder, BackupFile.Read(Disk, backup), Time, this);

    public void Info(string message) => Messages.Add(message);

    public void Warning(string message) => Messages.Add(message);
}
