using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Inputs;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Status;

namespace HierEdge.Agent.Hosting.Doctor;

/// <summary>Checks that each meter's settings and counts are plausible.</summary>
internal static class MeterChecks
{
    /// <summary>An S0 output is on and off for at least 30 ms each.</summary>
    private const double MaxS0PulsesPerHour = 3600 / 0.060;

    /// <summary>With fewer than this at full load, a single pulse is over 5% of an hour.</summary>
    private const double MinUsefulPulsesPerHour = 20;

    private const int MinRejectedToWarn = 10;

    private static readonly TimeSpan MaxNoteAge = TimeSpan.FromDays(1);

    public static IEnumerable<Finding> PulseRate(Meter meter)
    {
        const string check = "pulse rate";
        if (meter is not { Input: PulseInput input, MaxKw: { } maxKw, PulsesPerKwh: { } constant })
            yield break;
        var perHour = maxKw * constant;
        var subject = $"{meter.Node}: max_kw = {maxKw} at {constant} pulses/kWh gives";
        if (perHour > HourGrid.Hour / (2 * input.Filter))
        {
            yield return Finding.Problem(check, $"{subject} {perHour / 3600:0.#} pulses a second, which a filter of "
                + $"{input.Filter.TotalMilliseconds} ms would drop. Check pulses_per_kwh, or lower filter_ms.");
        }
        else if (perHour > MaxS0PulsesPerHour)
        {
            yield return Finding.Problem(check, $"{subject} {perHour / 3600:0.#} pulses a second, but an S0 output reaches only "
                + $"{MaxS0PulsesPerHour / constant:0.#} kW. Check both keys, or set the meter to fewer pulses per kWh.");
        }
        else if (perHour < MinUsefulPulsesPerHour)
        {
            yield return Finding.Warning(check, $"{subject} only {perHour:0.#} pulses an hour, so hours will be coarse. "
                + "Check pulses_per_kwh, or set the meter to more pulses per kWh.");
        }
    }

    public static IEnumerable<Finding> Activity(MeterStatus meter, InputRemedies remedies, DateTimeOffset now)
    {
        Finding Warning(string text) => Finding.Warning("meter", $"{meter.Node}: {text}");
        if (meter.Waiting is { } reason)
            yield return Warning(reason);
        else if (meter.State == MeterState.Waiting)
            yield return Warning($"the meter is silent, with nothing counted yet. {remedies.Silent}");
        else if (meter.State != MeterState.Fault && now - meter.LastPulse is { } silence && silence > StatusReader.SilentAfter)
            yield return Warning($"the meter has been silent for {silence.TotalHours:0} hours. {remedies.Silent}");

        foreach (var note in meter.Notes.Where(note => now - note.Time < MaxNoteAge))
            yield return Warning(note.Text);
        if (meter.TooFast > 0)
            yield return Warning($"{meter.TooFast} count(s) came faster than max_kw allows. {remedies.TooFast}");
        if (meter.Rejected >= Math.Max(MinRejectedToWarn, meter.Pulses / 100))
            yield return Warning($"{meter.Rejected} {remedies.Rejected}");
    }
}
