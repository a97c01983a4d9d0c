using HierEdge.Agent.Configuration;

namespace HierEdge.Agent.Inputs.Readings;

/// <summary>The settings that every input has which reads numbers, whatever protocol fetches them.</summary>
internal abstract record ReadingInput(ReadingKind Values) : MeterInput
{
    /// <summary>What one unit of a reading is in kWh, or in kW for power.</summary>
    public double UnitScale { get; init; } = 1;

    /// <summary>The value, in the reading's own unit, at which a register starts again from zero.</summary>
    public double? WrapsAt { get; init; }

    /// <summary>Names what is read. It is stored with the judge's memory, which is then never applied to another input.</summary>
    public abstract string MarkName { get; }

    public sealed override bool NeedsPulseConstant => Values == ReadingKind.Pulses;

    public sealed override bool IsRunningTotal => Values is ReadingKind.Register or ReadingKind.Pulses;

    protected static ReadingKind ReadKind(Section table) => table.Choice("values", "register", "energy", "power", "pulses") switch
    {
        "register" => ReadingKind.Register,
        "energy" => ReadingKind.Energy,
        "power" => ReadingKind.Power,
        "pulses" => ReadingKind.Pulses,
        _ => throw table.Missing(
            "values", "\"register\" (a running total), \"energy\" (since the last message), \"power\" or \"pulses\" (a running count)"),
    };

    /// <summary>Adds the table's <c>unit</c> and <c>wraps_at</c> to an input.</summary>
    protected static T WithReadingKeys<T>(T input, Section table) where T : ReadingInput
    {
        if (table.Has("wraps_at") && !input.IsRunningTotal)
            throw table.Error("wraps_at", "this key is only for values = \"register\" or \"pulses\".");
        if (table.Has("unit") && input.Values == ReadingKind.Pulses)
            throw table.Error("unit", "pulses have no unit. Remove this key, and give the meter pulses_per_kwh.");
        var unit = input.Values == ReadingKind.Power
            ? table.Unit("unit", "W", "kW", "MW")
            : table.Unit("unit", "Wh", "kWh", "MWh", "Wmin");
        return input with
        {
            WrapsAt = table.Number("wraps_at", 1, 1e18),
            UnitScale = unit switch { "W" or "Wh" => 1e-3, "MW" or "MWh" => 1e3, "Wmin" => 1e-3 / 60, _ => 1 },
        };
    }
}

/// <summary>These names are stored, as part of <see cref="ReadingInput.MarkName"/>.</summary>
internal enum ReadingKind { Register, Energy, Power, Pulses }
