using HierEdge.Agent.Configuration;
using HierEdge.Agent.Inputs.Readings;

namespace HierEdge.Agent.Inputs.Mqtt;

/// <summary>One number, or one list of numbers, that another device reads and publishes.</summary>
internal sealed record MqttInput(string Topic, ReadingKind Values) : ReadingInput(Values)
{
    public string? JsonPath { get; init; }

    /// <summary>Picks this meter's messages from a topic that it shares.</summary>
    public MessageMatch? Match { get; init; }

    /// <summary>Where a message says when its reading was taken.</summary>
    public string? TimePath { get; init; }

    public override string MarkName =>
        FormattableString.Invariant($"{Values}|{Topic}|{JsonPath}|{UnitScale:R}") + (Match is null ? "" : $"|{Match}");

    /// <summary>Gives one input for each path, added up.</summary>
    public static MeterInput Parse(Section table)
    {
        table.Allow("topic", "values", "path", "unit", "wraps_at", "match", "time_path");
        var input = WithReadingKeys(new MqttInput(MqttReader.ReadTopic(table), ReadKind(table)), table) with
        {
            Match = table.Table("match") is { } match ? MessageMatch.Parse(match) ?? throw table.Missing("match", "{ id = 7 }") : null,
            TimePath = table.Text("time_path"),
        };
        var paths = table.Texts("path");
        if (table.Has("path") && (paths.Count is 0 or > InputSum.MaxParts || paths.Any(string.IsNullOrWhiteSpace)))
            throw table.Error("path", $"the list must hold 1 to {InputSum.MaxParts} paths, such as [\"t1\", \"t2\"].");
        if (paths.Count == 0 && (input.Match is not null || input.TimePath is not null))
            throw table.Missing("path", "\"kwh\" (match and time_path need JSON messages, so path must name the reading)");

        var messages = $"topic '{input.Topic}'{(input.Match is null ? "" : $" with {input.Match}")}";
        foreach (var path in paths.DefaultIfEmpty())
            table.Claim("topic", path is null ? messages : $"'{path}' in {messages}");
        return InputSum.Of(paths.DefaultIfEmpty().Select(path => input with { JsonPath = path }));
    }
}

/// <summary>A value that a message must have at a path, and any others that it must have too.</summary>
internal sealed record MessageMatch(string Path, string Value, MessageMatch? Others = null)
{
    /// <summary>Null if the table is empty.</summary>
    public static MessageMatch? Parse(Section table) => Conditions(table, "").OrderByDescending(each => each.Path, StringComparer.Ordinal)
        .Aggregate((MessageMatch?)null, (others, condition) => condition with { Others = others });

    public override string ToString() => $"{Path} = {Value}{(Others is null ? "" : $", {Others}")}";

    // TOML reads a dotted key as tables within tables.
    private static IEnumerable<MessageMatch> Conditions(Section table, string prefix) => table.Keys.SelectMany(key =>
        table.IsTable(key) && table.Table(key) is { } inner
            ? Conditions(inner, $"{prefix}{key}.")
            : [new(prefix + key, table.Literal(key))]);
}

/// <summary>An outdoor temperature that another device reads and publishes.</summary>
internal sealed record MqttTemperature(string Topic, string? JsonPath, bool Fahrenheit) : TemperatureInput
{
    public static MqttTemperature Parse(Section table)
    {
        table.Allow("topic", "path", "unit");
        return new MqttTemperature(MqttReader.ReadTopic(table), table.Text("path"), table.Choice("unit", "C", "F") == "F");
    }
}
