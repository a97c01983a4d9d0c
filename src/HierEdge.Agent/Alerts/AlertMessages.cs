using System.Globalization;

namespace HierEdge.Agent.Alerts;

/// <summary>The text of each alert: what is wrong, where, since when, by how much, and what to check.</summary>
internal sealed class AlertMessages(TimeZoneInfo zone)
{
    public string Unusual(Alert alert, bool hasChildren) =>
        $"{alert.Node} has used {Difference(alert)} than expected since {When(alert.Since)}: "
        + $"{Number(alert.Observed)} kWh against {Number(alert.Expected)}. "
        + (hasChildren, alert.Sign() > 0) switch
        {
            (false, true) => "Check for equipment left on, or a schedule that was overridden.",
            (false, false) => "Check for equipment that has tripped or did not start.",
            (true, true) => "No single meter below it explains that. Check for an event, or a schedule that its loads share.",
            (true, false) => "No single meter below it explains that. If that part of the site is not closed, check its supply.",
        };

    public string UsualAgain(Alert alert, DateTimeOffset until) =>
        $"{alert.Node} no longer shows unusual use. From {When(alert.Since)} to {When(until)} it used {Difference(alert)} than expected.";

    public string Silent(Alert alert) =>
        $"{alert.Node} has counted nothing since {When(alert.Since)}, where {Number(alert.Expected)} kWh were expected. "
        + "If the load is running, check the meter and its wiring.";

    public string CountingAgain(Alert alert, DateTimeOffset until) =>
        $"{alert.Node} counts again. It was silent from {When(alert.Since)} to {When(until)}, "
        + $"where {Number(alert.Expected)} kWh were expected.";

    public string Faulty(Alert alert, string problem) => $"{alert.Node} has given no readings since {When(alert.Since)}. {problem}";

    public string InputWorksAgain(Alert alert, DateTimeOffset until) =>
        $"The input of {alert.Node} works again. It had a fault from {When(alert.Since)} to {When(until)}.";

    public string Unbalanced(Alert alert) =>
        $"The submeters of {alert.Node} have counted {Difference(alert)} than its own meter since {When(alert.Since)}: "
        + $"{Number(alert.Observed)} kWh against {Number(alert.Expected)}. "
        + "Check each pulses_per_kwh and transformer ratio, and that every submeter is fed through this one.";

    public string BalancedAgain(Alert alert, DateTimeOffset until) =>
        $"The submeters of {alert.Node} agree with its own meter again. "
        + $"From {When(alert.Since)} to {When(until)} they counted {Difference(alert)}.";

    public string Peak(Alert alert, DateTimeOffset hour) =>
        $"{alert.Node} is forecast to peak at {Number(alert.Observed)} kW in the hour from {When(hour)}, "
        + $"{Number(Math.Abs(alert.Observed - alert.Expected ?? 0))} kW {(alert.Sign() > 0 ? "above" : "below")} "
        + $"its limit of {Number(alert.Expected)} kW.{(alert.Sign() > 0 ? " Move or shed load in that hour." : "")}";

    private static string Difference(Alert alert) =>
        $"{Number(Math.Abs(alert.Observed - alert.Expected ?? 0))} kWh {(alert.Sign() > 0 ? "more" : "less")}";

    private static string Number(double? value) =>
        (value ?? 0).ToString(Math.Abs(value ?? 0) switch { < 1 => "0.##", < 100 => "0.#", _ => "0" }, CultureInfo.InvariantCulture);

    private string When(DateTimeOffset instant) =>
        TimeZoneInfo.ConvertTime(instant, zone).ToString("ddd d MMM HH:mm", CultureInfo.InvariantCulture);
}
