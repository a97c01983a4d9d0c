using HierEdge.Agent.Configuration;
using HierEdge.Agent.Inputs.Readings;

namespace HierEdge.Agent.Inputs.Mqtt;

/// <summary>A meter that another device reads and publishes.</summary>
internal sealed record MqttInput(string Topic, ReadingKind Values) : ReadingInput(Values)
{
    public string? JsonPath { get; init; }

    public override string MarkName => FormattableString.Invariant($"{Values}|{Topic}|{JsonPath}|{UnitScale:R}");

    public static MqttInput Parse(Section table)
    {
        table.Allow("topic", "values", "path", "unit", "wraps_at");
        var topic = MqttReader.ReadTopic(table);
        var values = table.Choice("values", "register", "energy", "power") switch
        {
            "register" => ReadingKind.Register,
            "energy" => ReadingKind.Energy,
            "power" => ReadingKind.Power,
            _ => throw table.Missing("values", "\"register\" (a running total), \"energy\" (since the last message) or \"power\""),
        };
        if (table.Has("wraps_at") && values != ReadingKind.Register)
            throw table.Error("wraps_at", "this key is only for values = \"register\".");
        var unit = values == ReadingKind.Power
            ? table.Choice("unit", "W", "kW", "MW")
            : table.Choice("unit", "Wh", "kWh", "MWh", "Wmin");
        var input = new MqttInput(topic, values)
        {
            JsonPath = table.Text("path"),
            WrapsAt = table.Number("wraps_at", 1, 1e18),
            UnitScale = unit switch { "W" or "Wh" => 1e-3, "MW" or "MWh" => 1e3, "Wmin" => 1e-3 / 60, _ => 1 },
        };
        table.Claim("topic", input.JsonPath is { } path ? $"'{path}' in topic '{topic}'" : $"topic '{topic}'");
        return input;
    }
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
