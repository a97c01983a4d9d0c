using HierEdge.Agent.Tables.Cells;

namespace HierEdge.Agent.Tables.Layouts;

/// <summary>The columns that make up one timestamp: a date, with the time of day in the same column or in another.</summary>
internal sealed record StampColumns(TableColumn Date, TableColumn? Time, NumericStamp? NumericForm)
{
    public string Heading => $"{Date.Heading} {Time?.Heading}";

    /// <summary>The title that tells this timestamp from another that shares its date column.</summary>
    public string Title => (Time ?? Date).Heading;

    /// <summary>Reads the timestamp from its cells. The end is set only if a cell holds a period.</summary>
    public bool TryRead(ReadOnlySpan<char> date, ReadOnlySpan<char> time, out Stamp start, out Stamp end)
    {
        end = default;
        var hasDate = NumericForm is not null ? NumericForm.TryParse(date, out start)
            : Date.Kind == CellKind.Period ? StampParser.TryParsePeriod(date, out start, out end)
            : StampParser.TryParse(date, out start);
        if (!hasDate || !start.HasDate || Time is null)
            return hasDate && start.HasDate;
        var hasTime = TryReadTime(time, out var clock, out end);
        start = start.At(clock);
        return hasTime;
    }

    private bool TryReadTime(ReadOnlySpan<char> time, out Stamp start, out Stamp end)
    {
        start = default;
        end = default;
        if (Time?.Kind == CellKind.TimeRange)
            return StampParser.TryParsePeriod(time, out start, out end);
        if (Time?.Kind != CellKind.Number)
            return StampParser.TryParse(time, out start) && (start.HasTime || start.HasDate);

        // Excel writes a time of day as a fraction of a day.
        var isShare = NumberText.TryParse(time, out var days) && days is >= 0 and <= 1;
        start.TimeTicks = isShare ? (long)Math.Round(days * 86_400) * TimeSpan.TicksPerSecond : 0;
        return isShare;
    }
}
