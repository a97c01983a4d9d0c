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
    /// <summary>Over seven years of 15 meters, should the disk never come back. Beyond it hours are lost, but not totals.</summary>
    private const int MostWaitingBookings = 1_000_000;

    private readonly Site site;
    private readonly SiteClock siteClock;
    private readonly SharedLedgerState desk;
    private readonly Dictionary<string, MeterCounters> accounts = [];
    private readonly SavedCounters[] retiredAccounts;
    private readonly LifetimeTotals totals;
    private readonly Queue<Booking> waiting = [];
    private long lastBooking;

    public Ledger(Site site, LedgerState saved, TimeProvider time, IClockEvidence evidence, ILog log)
    {
        this.site = site;
        saved = site.Meters.Aggregate(saved, (state, meter) => state.Rename(meter));
        lastBooking = saved.LastBooking;
        siteClock = new SiteClock(time, evidence, site.ClockDeclaredTrusted, saved.Clock);
        var now = siteClock.Read();
        desk = new SharedLedgerState(Reopen(saved, now), log);
        Book(desk.Hours.Advance(now));

        var savedAccounts = saved.Accounts.ToDictionary(account => account.Node);
        foreach (var meter in site.Meters)
            accounts[meter.Node] = OpenAccount(meter, savedAccounts.GetValueOrDefault(meter.Node));
        retiredAccounts = [.. saved.Accounts.Where(account => !accounts.ContainsKey(account.Node))];
        totals = new LifetimeTotals(site, accounts, saved.Totals);
        Inputs = [.. accounts.Values.SelectMany(account => account.Inputs)];
        var thermometer = new Meter(Booking.TemperatureSeries, new ThermometerInput()) { IsSigned = true };
        Temperature = OpenAccount(thermometer, saved: null).Inputs[0];
    }

    public IReadOnlyList<InputFeed> Inputs { get; }

    /// <summary>Takes millionths of a degree-hour as its counts.</summary>
    public InputFeed Temperature { get; }

    public ClockReading Clock => Locked(() => desk.Hours.Clock);

    /// <summary>The start of the hour that is being counted.</summary>
    public DateTimeOffset CurrentHour => Locked(() => desk.Hours.CurrentHour);

    /// <summary>The hours that are booked but not on disk.</summary>
    public int WaitingHours => Locked(() => waiting.DistinctBy(booking => booking.Hour).Count());

    public double? TemperatureCelsius => Locked(() => Temperature.PowerKw(desk.Hours.Clock.SinceBoot));

    /// <summary>Reads the clock and closes the hours that are over. Call it about once a second.</summary>
    public void Tick()
    {
        var now = siteClock.Read();
        lock (desk.Gate)
            Book(desk.Hours.Advance(now));
    }

    /// <summary>What the next commit has to write, all as of one moment.</summary>
    public LedgerSnapshot Snapshot() => Locked(() =>
    {
        var clock = desk.Hours.Clock;
        var state = new LedgerState(
            new SavedClock(siteClock.BootId, clock.Boot, clock.Now, clock.IsTrusted),
            lastBooking,
            [.. accounts.Values.Select(account => account.Save(clock.Boot)), .. retiredAccounts],
            totals.All(),
            [.. desk.Hours.Slices.Select(slice => slice with { })]);
        return new LedgerSnapshot(state, [.. waiting], desk.Hours.CurrentHour);
    });

    /// <summary>Lets go of the bookings that the store now has.</summary>
    public void Committed(long throughBooking)
    {
        lock (desk.Gate)
        {
            while (waiting.TryPeek(out var oldest) && oldest.Number <= throughBooking)
                waiting.Dequeue();
        }
    }

    /// <summary>Everything counted that is not in the store's hours, as the bookings that it would make now.</summary>
    public Booking[] Unbooked(long storeBookedThrough) => Locked<Booking[]>(() =>
    [
        .. waiting.Where(booking => booking.Number > storeBookedThrough),
        .. desk.Hours.Slices.SelectMany(slice => slice.Split(site.Hours))
            .Select(booking => desk.Hours.Clock.IsTrusted ? booking : booking with { IsEstimated = true }),
    ]);

    /// <summary>In the order of the site file.</summary>
    public MeterReport[] Meters() => Locked<MeterReport[]>(() => [.. accounts.Values.Select(Report)]);

    public SeenPulse[] PulsesAfter(long number) => Locked(() => desk.Pulses.After(number));

    /// <summary>Aligns a meter with its dial. The lifetime total stays as it is.</summary>
    public DialDrift SetDial(string node, double kwh) => Locked(() =>
    {
        var (account, totalKwh) = (accounts[node], totals.Of(node).ImportKwh);
        var previous = account.Dial;
        account.Dial = new DialReading(kwh, totalKwh);
        return new DialDrift(previous?.Now(totalKwh) ?? totalKwh, previous?.Kwh, totalKwh);
    });

    /// <summary>Moves a remote meter's totals. Its hours come whole, and go to the store without a booking.</summary>
    public void Receive(RemoteCounts receipt)
    {
        lock (desk.Gate)
            accounts[receipt.Node].Receive(receipt, desk.Hours.Clock.SinceBoot);
    }

    /// <summary>Tells a remote meter what the store holds of it. The rest of its totals is owed, since a total cannot fall.</summary>
    public void Recount(string node, long storedImportCounts, long storedExportCounts)
    {
        lock (desk.Gate)
        {
            var (account, total) = (accounts[node], totals.Of(node));
            long Beyond(double kwh, long stored) => Math.Max((long)Math.Round(kwh * account.CountsPerKwh) - stored, 0);
            account.Owe(Beyond(total.ImportKwh, storedImportCounts), Beyond(total.ExportKwh, storedExportCounts));
        }
    }

    /// <summary>Books what the open hour holds so far. The rest of it follows as another booking.</summary>
    public void BookOpenHour()
    {
        lock (desk.Gate)
            Book(desk.Hours.TakePlaced());
    }

    private MeterReport Report(MeterCounters account)
    {
        var clock = desk.Hours.Clock;
        var powers = account.Inputs.Select(input => input.PowerKw(clock.SinceBoot)).ToList();
        var problem = account.Inputs.Select(input => input.Problem).FirstOrDefault(text => text is not null);
        var powerKw = problem is null && powers.Any(kw => kw is not null) ? powers.Sum() : null;
        return new MeterReport(account.Save(clock.Boot), totals.Of(account.Series), powerKw, problem);
    }

    private OpenHours Reopen(LedgerState saved, ClockReading now)
    {
        // Within one boot, the monotonic clock still ties held counts to the present.
        if (saved.Clock is { IsTrusted: false } then && then.BootId == siteClock.BootId)
            return new OpenHours(site.Hours, new ClockReading(then.Boot, now.SinceBoot, ClockTrust.Untrusted), saved.Slices);

        var wasGuessed = saved.Clock is { IsTrusted: false };
        Book([.. saved.Slices.Select(slice => slice with { IsEstimated = slice.IsEstimated || wasGuessed })]);
        return new OpenHours(site.Hours, now, []);
    }

    private MeterCounters OpenAccount(Meter meter, SavedCounters? saved)
    {
        var account = new MeterCounters(meter, saved);
        account.Inputs.Add(new InputFeed(desk, account, meter.Input, direction: 1, saved?.ImportMark));
        if (meter.ExportInput is { } export)
            account.Inputs.Add(new InputFeed(desk, account, export, direction: -1, saved?.ExportMark));
        return account;
    }

    private void Book(List<CountedSpan> slices)
    {
        if (slices.Count == 0)
            return;
        foreach (var parts in slices.SelectMany(slice => slice.Split(site.Hours)).GroupBy(part => (part.Series, part.Hour)))
        {
            if (waiting.Count == MostWaitingBookings)
                waiting.Dequeue();
            var (series, hour) = parts.Key;
            waiting.Enqueue(new Booking(++lastBooking, series, hour, parts.Sum(p => p.Kwh), parts.Sum(p => p.ObservedSeconds))
            {
                IsEstimated = parts.Any(part => part.IsEstimated),
                IsSuspect = parts.Any(part => part.IsSuspect),
            });
        }
    }

    private T Locked<T>(Func<T> read)
    {
        lock (desk.Gate)
            return read();
    }

    /// <summary>The ledger counts the temperature as if it were a signed meter, whatever reads it.</summary>
    private sealed record ThermometerInput : MeterInput;
}

/// <summary>One commit's worth of the ledger. Every hour before <paramref name="CurrentHour"/> is over.</summary>
internal sealed record LedgerSnapshot(LedgerState State, IReadOnlyList<Booking> Bookings, DateTimeOffset CurrentHour)
{
    /// <summary>The earliest hour of a remote meter that changes in the same commit.</summary>
    public DateTimeOffset? EarliestReceived { get; init; }

    public IEnumerable<DateTimeOffset> ChangedHours =>
        Bookings.Select(booking => booking.Hour).Concat(EarliestReceived is { } hour ? [hour] : []);
}
