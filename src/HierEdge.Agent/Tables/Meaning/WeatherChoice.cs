using HierEdge.Agent.Tables.Layouts;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Meaning;

/// <summary>Chooses the series that is the outdoor temperature, and finds its unit.</summary>
internal static class WeatherChoice
{
    public static ValueSeries Choose(List<ValueSeries> all, ColumnRoles roles, TableReport report)
    {
        var chosen = all is [{ ColumnKind.Unit: null or { Quantity: Quantity.Temperature } } only] ? only : all
            .Where(series => series.ColumnKind.IsTemperature && series.Trend.Count > 0 && !Keywords.NotOutdoor.AreIn(series.Name))
            .OrderByDescending(series => Keywords.Outdoor.AreIn(series.Name))
            .FirstOrDefault()
            ?? throw report.Refuse($"none of {TableReport.List(all.Select(series => series.Name))} is named like an outdoor "
                + "temperature. Give the right column the title 'temperature'.");
        MeterChoice.CheckCells(chosen, roles, report);

        // A mean between 220 and 330 can only be weather in kelvin.
        var unit = chosen.ColumnKind.Unit ?? (chosen.Trend.MeanSize is > 220 and < 330 ? Unit.Kelvin : Unit.Celsius);
        report.Add($"the outdoor temperature is {chosen.Label}, {(unit == Unit.Celsius ? "in" : "converted from")} {unit.Name}.",
            isWarning: chosen.ColumnKind.Unit is null && unit == Unit.Kelvin);
        return chosen with { Node = "temperature", Kind = ValueKind.Temperature, Unit = unit };
    }

    public static double ToCelsius(double value, Unit unit) =>
        unit == Unit.Fahrenheit ? (value - 32) / 1.8 : unit == Unit.Kelvin ? value - 273.15 : value;
}
