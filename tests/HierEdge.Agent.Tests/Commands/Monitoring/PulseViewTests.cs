using HierEdge.Agent.Commands.Monitoring;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Counting;

namespace HierEdge.Agent.Tests.Commands.Monitoring;

public class PulseViewTests
{
    private static readonly DateTimeOffset At = new(2026, 3, 2, 9, 0, 0, 250, TimeSpan.Zero);

    [Theory]
    [InlineData("Table", "09:00:00.250  hvac     30.4 ms      3.600 kW")]
    [InlineData("Csv", "2026-03-02T09:00:00.250+00:00,hvac,pulse,30.4,3.600")]
    [InlineData("Json", """{"timestamp":"2026-03-02T09:00:00.250+00:00","node":"hvac","kind":"pulse","width_ms":30.4,"power_kw":3.600}""")]
    public void A_pulse_is_shown_with_its_width(string format, string line) =>
        Assert.Equal($"{line}\n", Print(new SeenPulse(1, "hvac", At, 30.42, 3.6), format, isReading: false));

    [Theory]
    [InlineData("Table", false, "hvac  rejected: shorter than filter_ms")]
    [InlineData("Table", true, "hvac  rejected: an unusable or implausible reading")]
    [InlineData("Csv", false, ",hvac,rejected,,")]
    [InlineData("Json", false, """rejected","width_ms":null,"power_kw":null}""")]
    public void A_rejection_has_a_cause_and_no_figures(string format, bool isReading, string ending) =>
        Assert.EndsWith($"{ending}\n", Print(new SeenPulse(1, "hvac", At, null, null), format, isReading));

    private static string Print(SeenPulse pulse, string format, bool isReading)
    {
        using var text = new StringWriter();
        new PulseView(text, TimeZoneInfo.Utc, Enum.Parse<OutputFormat>(format), nameWidth: 4).Write(pulse, isReading);
        return text.ToString();
    }
}
