using System.CommandLine;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Cells;

namespace HierEdge.Agent.Commands.Maintenance;

/// <summary>Options such as <c>--from</c>. Their times are local, unless they carry an offset.</summary>
internal static class TimeFlags
{
    public static Option<string?> Create(string name, string description) => new(name) { Description = description, HelpName = "TIME" };

    /// <summary>Null if the option is not given. A time that a change of the clocks repeats or skips is read as standard time.</summary>
    public static DateTimeOffset? Read(ParseResult parsed, Option<string?> option, TimeZoneInfo zone) =>
        parsed.GetValue(option) is { } text ? InstantOf(Parse(text, option), zone) : null;

    /// <summary>Reads a required option, and refuses a local time that could mean two hours or none.</summary>
    public static DateTimeOffset ReadExact(ParseResult parsed, Option<string?> option, TimeZoneInfo zone)
    {
        var stamp = Parse(parsed.GetValue(option) ?? "", option);
        if (stamp.Offset is not null || !(zone.IsAmbiguousTime(stamp.Clock) || zone.IsInvalidTime(stamp.Clock)))
            return InstantOf(stamp, zone);

        string Written(int daysAway) =>
            IsoStamp.Format(new DateTimeOffset(stamp.Clock, zone.GetUtcOffset(stamp.Clock.AddDays(daysAway))), zone);
        throw new InputException($"{option.Name} is a time that {(zone.IsInvalidTime(stamp.Clock) ? "did not exist" : "came twice")} in "
            + $"{zone.Id}, because the clocks changed. Give it with an offset: {Written(-1)} or {Written(1)}.");
    }

    private static DateTimeOffset InstantOf(IsoStamp stamp, TimeZoneInfo zone) =>
        new(stamp.Clock, stamp.Offset ?? zone.GetUtcOffset(stamp.Clock));

    private static IsoStamp Parse(string text, Option option) =>
        IsoStamp.TryParse(text.Length == "2026-03-01".Length ? $"{text}T00:00" : text, out var stamp)
        && stamp.Clock.Year is >= 1901 and <= 2199
            ? stamp
            : throw new InputException($"{option.Name} does not take '{text}'. Write a time such as 2026-03-01 or 2026-03-01T08:00.");
}
