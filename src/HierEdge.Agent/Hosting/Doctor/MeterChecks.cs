using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Status;

namespace HierEdge.Agent.Hosting.Doctor;

/// <summary>Whether each meter's settings make sense, and whether its counts do.</summary>
internal static class MeterChecks
{
    /// <summary>An S0 output is on and off for at least 30 ms each.</summary>
    private const double MostS0PulsesPerHour = 3600 / 0.060;

    /// <summary>With fewer than this at full load, a single pulse is over 5% of an hour.</summary>
    private const double FewestUsefulPulsesPerHour = 20;

    private const int FewestSpikesWorthAWarning = 10;

    public static IEnumerable<Finding> InStep(Site site, string? agentsFingerprint)
    {
        if (agentsFingerprint is not null && agentsFingerprint != site.Fingerprint)
            yield return Finding.Warning("agent", $"Its settings differ from the site file's. Restart it: {AgentAdvice.Restart(site)}");
    }

    public static IEnumerable<Finding> PulseRate(Meter meter)
    {
        const string check = "pulse rate";
        if (meter is not { Input: PulseInput input, MaxKw: { } maxKw, PulsesPerKwh: { } constant })
            yield break;
        var perHour = maxKw * constant;
        var start = $"{meter.Node}: max_kw = {maxKw} at {constant} pulses/kWh is";
        if (perHour > HourGrid.Hour / (2 * input.Filter))
        {
            yield return Finding.Problem(check, $"{start} {perHour / 3600:0.#} pulses a second, which a filter of "
                + $"{input.Filter.TotalMilliseconds} ms would drop. Check pulses_per_kwh, or lower filter_ms.");
        }
        else if (perHour > MostS0PulsesPerHour)
        {
            yield return Finding.Problem(check, $"{start} {perHour / 3600:0.#} pulses a second, but an S0 output reaches only "
                + $"{MostS0PulsesPerHour / constant:0.#} kW. Check both keys, or set the meter to fewer pulses per kWh.");
        }
        else if (perHour < FewestUsefulPulsesPerHour)
        {
            yield return Finding.Warning(check, $"{start} only {perHour:0.#} pulses an hour, so hours will be coarse. "
                + "Check pulses_per_kwh, or set the meter to more pulses per kWh.");
        }
    }

    public static IEnumerable<Finding> Activity(MeterStatus meter, MeterInput? input, DateTimeOffset now)
    {
        const string check = "meter";
        if (input is RemoteInput)
            yield break;
        var topic = (input as MqttInput)?.Topic;
        var remedy = topic is null
            ? "If its load is on, check the wiring and polarity with 'hieredge watch'."
            : $"Check with mosquitto_sub that the device publishes on {topic}, to the agent's broker. A retained message is not counted.";
        if (meter.State == MeterState.Waiting)
            yield return Finding.Warning(check, $"{meter.Node}: silent, with nothing counted yet. {remedy}");
        else if (meter.State != MeterState.Fault && now - meter.LastPulse is { } silence && silence > StatusReader.SilentAfter)
            yield return Finding.Warning(check, $"{meter.Node}: silent for {silence.TotalHours:0} hours. {remedy}");

        if (meter.TooFast > 0)
        {
            yield return Finding.Warning(check, $"{meter.Node}: {meter.TooFast} count(s) came faster than max_kw allows. "
                + (topic is null
                    ? "Check pulses_per_kwh and max_kw, and look for noise with 'hieredge watch'."
                    : "Check max_kw, and that unit and values fit what the device sends."));
        }
        if (meter.Rejected >= Math.Max(FewestSpikesWorthAWarning, meter.Pulses / 100))
        {
            yield return Finding.Warning(check, $"{meter.Node}: {meter.Rejected} " + (topic is null
                ? "spikes were rejected. Use twisted pair away from power cables, or lower filter_ms if its pulses are that short."
                : $"readings have been rejected. If that number still rises, compare the messages on {topic} with path, unit and max_kw."));
        }
    }
}
