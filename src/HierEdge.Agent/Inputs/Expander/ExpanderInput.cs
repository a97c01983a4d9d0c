using HierEdge.Agent.Configuration;

namespace HierEdge.Agent.Inputs.Expander;

/// <summary>A pin of an MCP23017: 0 to 7 are GPA0 to GPA7, and 8 to 15 are GPB0 to GPB7.</summary>
internal sealed record ExpanderInput(int Bus, int Address, int Pin) : PulseInput
{
    public bool PullUp { get; init; } = true;

    public string Description => $"pin {Pin} of expander 0x{Address:x2} on bus {Bus}";

    public static ExpanderInput Parse(Section table)
    {
        table.Allow("bus", "address", "pin", "active", "bias", "filter_ms");
        var bus = table.Integer("bus", 0, 255) ?? 1;
        var address = table.Integer("address", 0x20, 0x27, range: "0x20 to 0x27") ?? 0x20;
        var pin = table.Integer("pin", 0, 15) ?? throw table.Missing("pin", "0");
        var input = WithPulseKeys(new ExpanderInput(bus, address, pin), table);
        var bias = table.Choice("bias", "pull-up", "none");
        table.Claim("pin", input.Description);
        HeaderPins.ClaimI2cBus(table, bus);
        return input with { PullUp = bias is null ? input.ActiveLow : bias == "pull-up" };
    }
}
