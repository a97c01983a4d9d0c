using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Tests.Tables.Layouts;

public class DayRowTests
{
    private static readonly double[] Curve = [.. Enumerable.Range(0, 48).Select(slot => 30.0 - Math.Abs(slot - 24))];

    [Theory]
    [InlineData("hr{0:HHmm}")]
    [InlineData("kWh_{1:HH_mm}")]
    [InlineData("{1:Hmm}")]
    [InlineData("Reading {2}")]
    [InlineData("Mesure{2}")]
    [InlineData(null)]
    public void A_row_of_48_values_is_a_day_under_any_titles_or_none(string? title)
    {
        var header = title is null ? "" : $"MPAN,Date,{Titles(title)},Total\n";
        var table = TestTables.Read($"{header}{Row("2026-01-13")},{Curve.Sum()}\n{Row("2026-01-14")},{Curve.Sum()}\n");
        Assert.Equal(new DateTime(2026, 1, 13), table.Start.UtcDateTime);
        Assert.Equal(Curve.Concat(Curve).Chunk(2).Select(hour => hour.Sum()), table[0].ToArray());
    }

    [Fact]
    public void The_days_of_48_meters_are_not_half_hours_even_if_they_are_sorted_by_size()
    {
        var text = $"MPAN,Date,{Titles("Shop {2}")}\n{Row("2026-01-13", [.. Curve.Order()])}\n{Row("2026-01-14", [.. Curve.Order()])}\n";
        Assert.Contains("no time of day", Assert.Throws<InputException>(() => TestTables.Read(text)).Message);
    }

    [Theory]
    [InlineData("p{2}_flag,p{2}", "{1},{0}")]
    [InlineData("{0:HH:mm},Type", "{0},{1}")]
    public void A_flag_on_either_side_marks_its_own_interval(string title, string cell)
    {
        var cells = Enumerable.Range(0, 48)
            .Select(slot => string.Format(null, cell, slot == 4 ? 0 : 1, slot switch { 2 => "E", 4 => "M", _ => "A" }));
        var table = TestTables.Read($"Date,{Titles(title)}\n2026-01-13,{string.Join(',', cells)}\n");
        Assert.Equal([2, 2, double.NaN, 2], table[0][..4].ToArray());
        Assert.Equal([false, true, false, false], table.Estimated(0)[..4].ToArray());
    }

    [Theory]
    [InlineData("{0:HH:mm}", "2026-03-28")]
    [InlineData("HH{2}", "2026-03-28")]
    [InlineData("{1:HH:mm}", "2026-10-24")]
    public void A_file_with_48_periods_when_the_clocks_change_is_in_standard_time(string title, string first)
    {
        var start = DateTime.Parse(first, null);
        var rows = Enumerable.Range(0, 3).Select(day => $"{Row($"{start.AddDays(day):yyyy-MM-dd}")}\n");
        var table = TestTables.Read($"MPAN,Date,{Titles(title)}\n{string.Concat(rows)}", "Europe/Berlin");
        Assert.Equal(start.AddHours(-1), table.Start.UtcDateTime);
        Assert.Equal(Curve.Concat(Curve).Concat(Curve).Chunk(2).Select(hour => hour.Sum()), table[0].ToArray());
    }

    [Theory]
    [InlineData("Date,Period,kWh", "{0:yyyy-MM-dd},{1},{2}")]
    [InlineData("Start,kWh", "{0:yyyy-MM-dd HH:mm},{2}")]
    public void A_row_for_each_of_48_periods_is_in_standard_time_too(string header, string row)
    {
        var rows = Enumerable.Range(0, 96)
            .Select(slot => string.Format(null, row, new DateTime(2026, 3, 29).AddMinutes(30 * slot), slot % 48 + 1, Curve[slot % 48]));
        var table = TestTables.Read($"{header}\n{string.Join('\n', rows)}", "Europe/London");
        Assert.Equal(Curve.Concat(Curve).Chunk(2).Select(hour => hour.Sum()), table[0].ToArray());
    }

    [Theory]
    [InlineData("{0:HH:mm}", 2)]
    [InlineData("HH{2}", 46)]
    public void A_day_of_46_periods_follows_the_clocks(string title, int emptyAt)
    {
        var shortDay = Row("2026-03-29", [.. Curve[..emptyAt], 0, 0, .. Curve[emptyAt..46]]);
        var table = TestTables.Read($"MPAN,Date,{Titles(title)}\n{shortDay}\n{Row("2026-03-30")}\n", "Europe/London");
        Assert.Equal(Curve[..46].Concat(Curve).Chunk(2).Select(hour => hour.Sum()), table[0].ToArray());
    }

    internal static string Titles(string form) => string.Join(',', Enumerable.Range(0, 48).Select(slot =>
        string.Format(null, form, DateTime.MinValue.AddMinutes(30 * slot), DateTime.MinValue.AddMinutes(30 * slot + 30), slot + 1)));

    internal static string Row(string date, double[]? kwh = null) => $"1200000000001,{date},{string.Join(',', kwh ?? Curve)}";
}
