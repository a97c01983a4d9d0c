using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;

namespace HierEdge.Agent.Inputs.Readings;

/// <summary>
/// Integrates a power or a temperature, in millionths of its unit times hours. A value stands until the next, since many devices
/// report only changes. Its first minute counts as it passes; the rest counts once the device proves to be still there.
/// </summary>
internal sealed class LevelIntegrator(
    IMeterFeed feed, Func<double, double> convert, Func<double, string?> objection, TimeSpan hold, PlausiblePowerLimit? powerLimit)
    : IReadings
{
    private static readonly TimeSpan CountedAtOnce = TimeSpan.FromMinutes(1);

    /// <summary>Until a device has shown its pace, it may be one that reports every quarter of an hour.</summary>
    private static readonly TimeSpan AssumedGap = TimeSpan.FromMinutes(15);

    /// <summary>An idle current clamp reads a few watts either side of zero.</summary>
    private const double NoiseKw = 0.005;

    private readonly ReportingInterval reporting = new();
    private double? level;
    private TimeSpan sampledAt;
    private TimeSpan countedUntil;
    private double fraction;
    private bool isDoubtful;

    private TimeSpan MaxHold =>
        (reporting.Usual ?? AssumedGap) * 1.5 is var slow && slow > hold && slow < 2 * ReportingInterval.Max ? slow : hold;

    public static LevelIntegrator Power(Meter meter, ReadingInput input, IMeterFeed feed)
    {
        double Quiet(double value) => !meter.IsNet() && value * input.UnitScale is < 0 and >= -NoiseKw ? 0 : value;
        return new LevelIntegrator(
            feed,
            value => Quiet(value) * input.UnitScale,
            value => meter.Objection(Quiet(value), meter.MaxReadableKw() / input.UnitScale),
            TimeSpan.FromMinutes(6),
            new PlausiblePowerLimit(meter));
    }

    public static LevelIntegrator Temperature(bool isFahrenheit, IMeterFeed feed)
    {
        double Celsius(double value) => isFahrenheit ? (value - 32) / 1.8 : value;
        return new LevelIntegrator(
            feed,
            Celsius,
            value => Celsius(value) is < -90 or > 70 ? $"{value:G6} is no outdoor temperature. Check the sensor and unit." : null,
            ReportingInterval.Max,
            powerLimit: null);
    }

    public string? Objection(double value) => objection(value);

    public void Take(double value, TimeSpan at, ulong? messageId)
    {
        var next = convert(value);
        var isBorneOut = level is { } before && PlausiblePowerLimit.BearsOut(before, next);
        if (isBorneOut)
        {
            isDoubtful = false;
            powerLimit?.Learn(next);
        }
        if (isDoubtful)
            feed.Rejected();
        Stop(at);
        if (level is not null)
            reporting.Add(at - sampledAt);
        level = next;
        sampledAt = at;
        countedUntil = at;
        isDoubtful = !isBorneOut && Math.Abs(next) > powerLimit?.Kw;
    }

    public void Tick(TimeSpan now) => CountUntil(now < sampledAt + CountedAtOnce ? now : sampledAt + CountedAtOnce);

    public void Interrupt() => level = null;

    public void Stop(TimeSpan now)
    {
        if (now - sampledAt <= MaxHold)
            CountUntil(now);
    }

    private void CountUntil(TimeSpan until)
    {
        if (level is not { } held || isDoubtful || until <= countedUntil)
            return;
        var exact = held * (until - countedUntil).TotalHours * 1e6 + fraction;
        var counts = (long)Math.Round(exact);
        var from = countedUntil;
        fraction = exact - counts;
        countedUntil = until;
        feed.Counted(counts, from, until);
        feed.Observed(from, until);
    }
}
