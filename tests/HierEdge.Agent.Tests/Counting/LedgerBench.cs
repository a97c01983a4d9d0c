using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;
using HierEdge.Agent.History;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Inputs.Gpio;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Tests.Counting;

/// <summary>A ledger on a simulated clock, with a list for a store.</summary>
internal sealed class LedgerBench : ILog
{
    public static readonly DateTimeOffset Nine = new(2026, 3, 2, 9, 0, 0, TimeSpan.Zero);

    private readonly List<Booking> booked = [];
    private byte[] saved = [];

    public LedgerBench(params Meter[] meters) : this(TimeZoneInfo.Utc, _ => { }, meters)
    {
    }

    public LedgerBench(TimeZoneInfo zone, Action<SimulatedClock> prepare, params Meter[] meters)
    {
        prepare(Time);
        Site = new Site("test", zone, meters.Length > 0 ? meters : [Pulsed("hvac")]);
        Ledger = new Ledger(Site, LedgerState.Empty, Time, Time, this);
    }

    public SimulatedClock Time { get; } = new(Nine);

    public Site Site { get; private set; }

    public Ledger Ledger { get; private set; }

    public List<string> Log { get; } = [];

    public static Meter Pulsed(string node, double pulsesPerKwh = 1000) =>
        new(node, new GpioInput(null, 0)) { PulsesPerKwh = pulsesPerKwh };

    /// <summary>Lets time pass in steps of ten seconds, each with that many pulses on every input, or on the one given.</summary>
    public void Run(double minutes, int pulsesPerStep = 1, int? input = null)
    {
        for (var step = 0; step < minutes * 6; step++)
        {
            var from = Time.SinceBoot();
            Time.Advance(TimeSpan.FromSeconds(10));
            foreach (var (index, feed) in Ledger.Inputs.Index())
            {
                for (var pulse = 0; pulse < pulsesPerStep && (input ?? index) == index; pulse++)
                    feed.Pulse(from + TimeSpan.FromSeconds(10) * (pulse + 0.5) / pulsesPerStep);
                feed.Observed(from, Time.SinceBoot());
            }
            Ledger.Tick();
        }
    }

    public LedgerState Commit()
    {
        var snapshot = Ledger.Snapshot();
        booked.AddRange(snapshot.Bookings);
        saved = new AgentState(snapshot.State, null).Encode();
        Ledger.Committed(snapshot.State.LastBooking);
        return snapshot.State;
    }

    /// <summary>Starts again from the last commit, with other meters if any are given.</summary>
    public void Restart(params Meter[] meters)
    {
        Site = meters.Length > 0 ? new Site(Site.Id, Site.TimeZone, meters) : Site;
        var renamed = Site.Meters.Aggregate(AgentState.Decode(saved).Ledger, (state, each) => state.Rename(each));
        Ledger = new Ledger(Site, renamed, Time, Time, this);
    }

    public double Total(string node) => Math.Round(Commit().Totals.Single(total => total.Node == node).ImportKwh, 9);

    /// <summary>Commits, and gives all that has been booked.</summary>
    public IReadOnlyList<Booking> Bookings()
    {
        Commit();
        return booked;
    }

    /// <summary>Commits, and lists what a series has had booked, as "03-02 09:00 0.36 kWh 100%".</summary>
    public string[] Hours(string series = "hvac")
    {
        Commit();
        return
        [
            .. from booking in booked
               where booking.Series == series
               group booking by booking.Hour into hour
               orderby hour.Key
               select $"{hour.Key:MM-dd HH:mm} {hour.Sum(b => b.Kwh):0.######} kWh {hour.Sum(b => b.ObservedSeconds) / 3600:0%}"
                   + (hour.Any(b => b.IsEstimated) ? " estimated" : "") + (hour.Any(b => b.IsSuspect) ? " suspect" : ""),
        ];
    }

    public void Info(string message) => Log.Add(message);

    public void Warning(string message) => Log.Add(message);
}
