using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting.Clock;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Counting;

/// <summary>
/// Books counts into hours. It never touches the disk: bookings wait here until the store has them. Safe for any thread, except
/// that <see cref="Tick"/> has one caller.
/// </summary>
internal sealed class Ledger
{
    /// <summary>This holds over seven years of 15 meters while the disk fails. Beyond it hours are lost, but not totals.</summary>
    private const int MaxWaitingBookings = 1_000_000;

    private readonly Site site;
    private readonly ILog log;
    private readonly SiteClock siteClock;
    private readonly SharedLedgerState shared;
    private readonly Dictionary<string, MeterCounters> countersByNode = [];
    private readonly SavedCounters[] removedMeters;
    private readonly LifetimeTotals totals;
    private readonly Queue<Booking> waiting = [];
    private long lastBooking;
    private bool isDropping;

    public Ledger(Site site, LedgerState saved, TimeProvider time, IClockEvidence evidence, ILog log)
    {
        this.site = site;
        this.log = log;
        lastBooking = saved.LastBooking;
        siteClock = new SiteClock(time, evidence, site.ClockDeclaredTrusted, saved.Clock);
        var now = siteClock.Read();
        shared = new SharedLedgerState(Reopen(saved, now), log);
        Book(shared.Hours.Advance(now));

        var savedByNode = saved.Accounts.ToDictionary(each => each.Node);
        foreach (var meter in site.Meters)
            countersByNode[meter.Node] = OpenCounters(meter, savedByNode.GetValueOrDefault(meter.Node));
        removedMeters = [.. saved.Accounts.Where(each => !countersByNode.ContainsKey(each.Node))];
        totals = new LifetimeTotals(site, countersByNode, saved.Totals);
        Inputs = [.. countersByNode.Values.SelectMany(counters => counters.Inputs)];
        var thermometer = new Meter(Booking.TemperatureSeries, new ThermometerInput()) { IsSigned = true };
        Temperature = OpenCounters(thermometer, saved: null).Inputs[0];
    }

    public IReadOnlyList<InputFeed> Inputs { get; }

    /// <summary>Takes millionths of a degree-hour as its counts.</summary>
    public InputFeed Temperature { get; }

    public ClockReading Clock => Locked(() => shared.Hours.Clock);

    /// <summary>The start of the hour that is being counted.</summary>
    public DateTimeOffset CurrentHour => Locked(() => shared.Hours.CurrentHour);

    /// <summary>The hours that are booked but not on disk.</summary>
    public int WaitingHours => Locked(() => waiting.DistinctBy(booking => booking.Hour).Count());

    public double? TemperatureCelsius => Locked(() => Temperature.PowerKw(shared.Hours.Clock.SinceBoot));

    /// <summary>Reads the clock and closes the hours that are over. Call it about once a second.</summary>
    public void Tick()
    {
        var now = siteClock.Read();
        lock (shared.Gate)
            Book(shared.Hours.Advance(now));
    }

    /// <summary>What the next commit has to write, all as of one moment.</summary>
    public LedgerSnapshot Snapshot() => Locked(() =>
    {
        var clock = shared.Hours.Clock;
        var state = new LedgerState(
            new SavedClock(siteClock.BootId, clock.Boot, clock.Now, clock.IsTrusted),
            lastBooking,
            [.. countersByNode.Values.Select(counters => counters.Save(clock)), .. removedMeters],
            totals.All(),
            [.. shared.Hours.Spans.Select(span => span with { })]);
        return new LedgerSnapshot(state, [.. waiting], shared.Hours.CurrentHour);
    });

    /// <summary>Forgets the bookings that the store now has.</summary>
    public void Committed(long throughBooking)
    {
        lock (shared.Gate)
        {
            while (waiting.TryPeek(out var oldest) && oldest.Number <= throughBooking)
                waiting.Dequeue();
            isDropping = false;
        }
    }

    /// <summary>Everything counted that is not in the store's hours, as the bookings that it would make now.</summary>
    public Booking[] Unbooked(long storeBookedThrough) => Locked<Booking[]>(() =>
    [
        .. waiting.Where(booking => booking.Number > storeBookedThrough),
        .. shared.Hours.Spans.SelectMany(span => span.Split(site.Hours))
            .Select(booking => shared.Hours.Clock.IsTrusted ? booking : booking with { IsEstimated = true }),
    ]);

    /// <summary>Reports on every meter, in the order of the site file.</summary>
    public MeterReport[] Meters() => Locked<MeterReport[]>(() => [.. countersByNode.Values.Select(Report)]);

    public SeenPulse[] PulsesAfter(long number) => Locked(() => shared.Pulses.After(number));

    /// <summary>Aligns a meter with its dial. The lifetime total stays as it is.</summary>
    public DialDrift SetDial(string node, double kwh) => Locked(() =>
    {
        var counters = countersByNode[node];
        var totalKwh = totals.Of(node).OnDial(counters.Meter);
        var previous = counters.Dial;
        counters.Dial = new DialReading(kwh, totalKwh);
        return new DialDrift(previous?.Now(totalKwh) ?? totalKwh, previous?.Kwh, totalKwh);
    });

    /// <summary>Moves a remote meter's totals. Its hours come whole, and go to the store without a booking.</summary>
    public void Receive(RemoteCounts received)
    {
        lock (shared.Gate)
            countersByNode[received.Node].Receive(received, shared.Hours.Clock.SinceBoot);
    }

    /// <summary>Notes by how much a remote meter's totals exceed its stored hours, so that hours sent again add nothing.</summary>
    public void Recount(string node, long storedImportCounts, long storedExportCounts)
    {
        lock (shared.Gate)
        {
            var counters = countersByNode[node];
            var total = totals.Of(node);
            long Beyond(double kwh, long stored) => Math.Max((long)Math.Round(kwh * counters.CountsPerKwh) - stored, 0);
            counters.Owe(Beyond(total.ImportKwh, storedImportCounts), Beyond(total.ExportKwh, storedExportCounts));
        }
    }

    /// <summary>Books what the open hour holds so far. The rest of it follows as another booking.</summary>
    public void BookOpenHour()
    {
        lock (shared.Gate)
            Book(shared.Hours.TakeAllIfTrusted());
    }

    private MeterReport Report(MeterCounters counters)
    {
        var clock = shared.Hours.Clock;

        // The power of a sum needs all its parts. An export input often stays silent while the meter imports, so it is not needed.
        var powers = counters.Inputs.GroupBy(input => input.Direction)
            .Select(inputs => inputs.Aggregate((double?)0, (sum, input) => sum + input.PowerKw(clock.SinceBoot))).ToList();
        var problem = counters.Inputs.Select(input => input.Problem).FirstOrDefault(text => text is not null);
        var powerKw = problem is null && powers.Any(kw => kw is not null) ? powers.Sum() : null;
        var total = totals.Of(counters.Series);
        return new MeterReport(counters.Save(clock), total, powerKw, problem)
        {
            TotalOnDialKwh = total.OnDial(counters.Meter),
            WaitingReason = counters.Inputs.Select(input => input.WaitingReason).FirstOrDefault(text => text is not null),
        };
    }

    private OpenHours Reopen(LedgerState saved, ClockReading now)
    {
        // Within one boot the monotonic clock still says how old the held counts are, so they stay open.
        if (saved.Clock is { IsTrusted: false } then && then.BootId == siteClock.BootId)
            return new OpenHours(site.Hours, new ClockReading(then.Boot, now.SinceBoot, ClockTrust.Untrusted), saved.Slices);

        var wasGuessed = saved.Clock is { IsTrusted: false };
        Book([.. saved.Slices.Select(span => span with { IsEstimated = span.IsEstimated || wasGuessed })]);
        return new OpenHours(site.Hours, now, []);
    }

    private MeterCounters OpenCounters(Meter meter, SavedCounters? saved)
    {
        var counters = new MeterCounters(meter, saved);
        counters.Inputs.AddRange(meter.Terms.Select(term => new InputFeed(shared, counters, term.Input, term.Direction)));
        return counters;
    }

    private void Book(List<CountedSpan> spans)
    {
        if (spans.Count == 0)
            return;
        foreach (var parts in spans.SelectMany(span => span.Split(site.Hours)).GroupBy(part => (part.Series, part.Hour, part.IsSimulated)))
        {
            if (waiting.Count == MaxWaitingBookings)
                DropOldestBooking();
            var (series, hour, isSimulated) = parts.Key;
            waiting.Enqueue(new Booking(++lastBooking, series, hour, parts.Sum(p => p.Kwh), parts.Sum(p => p.ObservedSeconds))
            {
                IsEstimated = parts.Any(part => part.IsEstimated),
                IsSuspect = parts.Any(part => part.IsSuspect),
                IsSimulated = isSimulated,
            });
        }
    }

    private void DropOldestBooking()
    {
        var dropped = waiting.Dequeue();
        if (!isDropping)
        {
            log.Warning($"{MaxWaitingBookings:N0} hours wait for the disk, so the oldest are dropped, starting with {dropped.Series} at "
                + $"{dropped.Hour:u}. Their energy stays in the lifetime totals. Free some space or repair the disk.");
        }
        isDropping = true;
    }

    private T Locked<T>(Func<T> read)
    {
        lock (shared.Gate)
            return read();
    }

    /// <summary>The ledger counts the temperature as if it were a signed meter, whatever reads it.</summary>
    private sealed record ThermometerInput : MeterInput;
}

/// <summary>What one commit writes of the ledger. Every hour before <paramref name="CurrentHour"/> is over.</summary>
internal sealed record LedgerSnapshot(LedgerState State, IReadOnlyList<Booking> Bookings, DateTimeOffset CurrentHour)
{
    /// <summary>The earliest hour of a remote meter that changes in the same commit.</summary>
    public DateTimeOffset? EarliestReceived { get; init; }

    public IEnumerable<DateTimeOffset> ChangedHours =>
        Bookings.Select(booking => booking.Hour).Concat(EarliestReceived is { } hour ? [hour] : []);
}

/// <summary>A meter as the ledger sees it at one moment, with the counts that are not on disk yet.</summary>
internal sealed record MeterReport(SavedCounters Counters, LifetimeTotal Total, double? PowerKw, string? Problem)
{
    public required double TotalOnDialKwh { get; init; }

    public string? WaitingReason { get; init; }
}
