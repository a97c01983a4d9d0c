using static HierEdge.Forecasting.Tests.Build;

namespace HierEdge.Forecasting.Tests.Cleaning;

public class IncompleteHistoryTests
{
    private const int Length = 30 * Week + 37;

    [Theory]
    [InlineData(1, "average-hour", "Only 1 hour of history, so average-hour was used; auto needs 10 days more.")]
    [InlineData(48, "average-day", "Only 2 days of history, so average-day was used; auto needs 8 days more.")]
    [InlineData(239, "seasonal-naive", "auto needs 1 hour more.")]
    public void Short_history_steps_down_and_says_how_much_more_is_needed(int hours, string model, string note)
    {
        var node = Table(("a", Hours(hours, Office))).Forecast().Of("a");

        Assert.Equal(model, node.Model);
        Expect.Note(note, node);
        Expect.Close(Hours(24, step => hours == 1 ? 2 : Office(hours + step)), [.. node.Kwh.Take(24)]);
    }

    [Fact]
    public void Small_gaps_and_infinite_cells_are_filled_and_only_the_infinite_cell_has_a_note()
    {
        var kwh = Hours(Length, Office).Without(^500..^490).Without(^1..);
        kwh[^300] = double.PositiveInfinity;

        var node = Table(("a", kwh)).Forecast().Of("a");

        Expect.Office(Length, node);
        Assert.StartsWith("The values are too large to be energy for 1 hour", Assert.Single(node.Notes));
    }

    [Fact]
    public void Large_gaps_get_a_note() =>
        Expect.Note("49% of the hours", Table(("a", Hours(999, hour => hour % 2 == 0 ? 1 : double.NaN))).Forecast().Of("a"));

    [Theory]
    [InlineData(5)]
    [InlineData(50)]
    [InlineData(200)]
    [InlineData(500)]
    public void A_large_meter_added_months_later_harms_neither_its_sibling_nor_its_parent(int hours)
    {
        var late = Hours(Length, hour => 100 + hour % 3).Without(..^hours);

        var forecast = Table(("old", NoisyOffice(Length, seed: 1)), ("new", late)).Forecast();

        Expect.Office(Length, forecast.Of("old"), tolerance: 0.6);
        Expect.Close(Hours(Week, step => 101 + Office(Length + step)), forecast.Of("total").Kwh, tolerance: 2);
    }

    [Theory]
    [InlineData(30, "30 hours")]
    [InlineData(15 * Week + 5, "105 days")]
    public void A_silent_meter_is_forecast_from_its_own_latest_weeks(int hours, string duration)
    {
        var forecast = Table(("live", Hours(Length, Office)), ("silent", Hours(Length, Office).Without(^hours..))).Forecast();

        Expect.Office(Length, forecast.Of("silent"));
        Expect.Office(Length, forecast.Of("total"), times: 2);
        Assert.Equal("auto", forecast.Of("silent").Model);
        Expect.Note($"No reading for the last {duration}", forecast.Of("silent"));
    }

    [Fact]
    public void A_meter_back_from_months_of_silence_keeps_its_weekly_pattern() =>
        Expect.Office(Length, Table(("a", Hours(Length, Office).Without(^3000..^2))).Forecast().Of("a"));

    [Fact]
    public void Only_the_chosen_number_of_weeks_is_used()
    {
        var table = Table(("a", Hours(Length, hour => hour < Length - 3 * Week ? hour % 7 : Office(hour))));

        var forecast = table.Forecast(new() { ModelOptions = new Dictionary<string, string> { ["weeks"] = "3" } });

        Expect.Office(Length, forecast.Of("a"));
    }

    [Fact]
    public void A_table_with_no_reading_is_refused()
    {
        Expect.Refusal("no readings", () => Table(("a", [double.NaN])).Forecast());
        Expect.Refusal("no readings", () => Table(("a", [])).Forecast());
    }
}
