using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Storage;

namespace HierEdge.Agent.Inputs.Remote;

/// <summary>
/// The hours that branches have sent and that are not stored yet. They are stored in one transaction with the totals that they raise.
/// Any thread may add an hour. The other methods are for the thread that has the store.
/// </summary>
internal sealed class Inbox(HourGrid grid)
{
    /// <summary>About 10 MiB, and over a day of 7,500 meters.</summary>
    public const int MaxHours = 200_000;

    // The store keeps coverage in single precision.
    private const double CoverageTolerance = 3e-7;

    private readonly Lock gate = new();
    private List<(Meter Meter, StoredHour Hour)> arrived = [], taken = [];
    private List<SeriesHour> unsaved = [];

    public int Count
    {
        get
        {
            lock (gate)
                return arrived.Count;
        }
    }

    /// <summary>False if there is no room.</summary>
    public bool TryAdd(Meter meter, StoredHour hour)
    {
        lock (gate)
        {
            if (arrived.Count == MaxHours)
                return false;
            arrived.Add((meter, hour));
            return true;
        }
    }

    /// <summary>Returns the hours that differ from the store, and adds them to the totals. They repeat until they are saved.</summary>
    public IReadOnlyList<SeriesHour> Changes(Store store, Ledger ledger)
    {
        if (unsaved.Count > 0)
            return unsaved;
        if (taken.Count == 0)
        {
            lock (gate)
                (taken, arrived) = (arrived, []);
        }

        // Reading the store can fail, so the ledger is changed only after all of it has been read.
        List<SeriesHour> changes = [];
        var receipts = taken.GroupBy(each => each.Meter.Node)
            .Select(group => Compare(store, group.First().Meter, [.. group.Select(each => each.Hour)], changes))
            .ToList();
        receipts.ForEach(ledger.Receive);
        taken = [];
        unsaved = changes;
        return changes;
    }

    public void Saved() => unsaved = [];

    /// <summary>
    /// Compares each total with the stored hours, so that hours which the store has lost add nothing when they are fetched again.
    /// Returns false, and changes nothing, while some hours are in the totals but not saved yet.
    /// </summary>
    public bool TryRecount(Store store, Ledger ledger, IEnumerable<Meter> meters)
    {
        if (unsaved.Count > 0)
            return false;
        foreach (var meter in meters.Where(meter => meter.Input is RemoteInput))
        {
            long import = 0, export = 0;
            foreach (var hour in store.Read(meter.Node, DateTimeOffset.MinValue, DateTimeOffset.MaxValue))
            {
                import += Counts(hour.Kwh);
                export += Counts(-hour.Kwh);
            }
            ledger.Recount(meter.Node, import, export);
        }
        return true;
    }

    private RemoteCounts Compare(Store store, Meter meter, List<StoredHour> messages, List<SeriesHour> changes)
    {
        var latest = new Dictionary<int, StoredHour>();
        messages.ForEach(hour => latest[HourRange.NumberOf(hour.Start)] = hour);
        var ours = latest.Values.Where(IsOnGrid).ToDictionary(hour => hour.Start);
        if (ours.Count < latest.Count && meter.Input is RemoteInput input)
            SplitOntoOurHours(store, Regrid.SeriesOf(input), [.. latest.Values.Where(hour => !IsOnGrid(hour))], ours, changes);

        var stored = ReadAround(store, meter.Node, ours.Keys);
        var receipt = new RemoteCounts(meter.Node, messages.Max(hour => hour.Start), 0, 0);
        foreach (var hour in ours.Values)
        {
            var before = stored.GetValueOrDefault(HourRange.NumberOf(hour.Start));
            if (AreSame(before, hour))
                continue;
            changes.Add(new SeriesHour(meter.Node, hour));
            receipt = receipt with
            {
                ImportCounts = receipt.ImportCounts + Counts(hour.Kwh) - Counts(before.Kwh),
                ExportCounts = receipt.ExportCounts + Counts(-hour.Kwh) - Counts(-before.Kwh),
            };
        }
        return receipt;
    }

    private void SplitOntoOurHours(
        Store store, string series, List<StoredHour> sent, Dictionary<DateTimeOffset, StoredHour> ours, List<SeriesHour> changes)
    {
        var theirs = ReadAround(store, series, sent.Select(hour => hour.Start));
        foreach (var hour in sent.Where(hour => !AreSame(theirs.GetValueOrDefault(HourRange.NumberOf(hour.Start)), hour)))
        {
            theirs[HourRange.NumberOf(hour.Start)] = hour;
            changes.Add(new SeriesHour(series, hour));
        }
        foreach (var start in sent.SelectMany(hour => new[] { grid.StartOf(hour.Start), grid.StartOf(hour.Start) + HourGrid.Hour }))
        {
            var near = Enumerable.Range(HourRange.NumberOf(start) - 1, 3).Where(theirs.ContainsKey).Select(number => theirs[number]);
            ours.TryAdd(start, Regrid.HourAt(start, near));
        }
    }

    /// <summary>The stored hours at and next to some starts. It reads by weeks, so two distant starts load nothing between them.</summary>
    private static Dictionary<int, StoredHour> ReadAround(Store store, string series, IEnumerable<DateTimeOffset> starts) => starts
        .GroupBy(start => start.UtcTicks / (7 * TimeSpan.TicksPerDay))
        .SelectMany(week => store.Read(series, week.Min().AddHours(-1), week.Max().AddHours(2)))
        .DistinctBy(hour => hour.Start)
        .ToDictionary(hour => HourRange.NumberOf(hour.Start));

    private bool IsOnGrid(StoredHour hour) => grid.StartOf(hour.Start) == hour.Start;

    private static bool AreSame(StoredHour one, StoredHour other) =>
        one with { Coverage = other.Coverage } == other && Math.Abs(one.Coverage - other.Coverage) < CoverageTolerance;

    private static long Counts(double kwh) => (long)Math.Round(Math.Max(kwh, 0) * Meter.MilliwattHoursPerKwh);
}
