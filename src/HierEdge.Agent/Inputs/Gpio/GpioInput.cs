using HierEdge.Agent.Configuration;

namespace HierEdge.Agent.Inputs.Gpio;

/// <summary>A line of a GPIO chip. The chip is named by its label, and null means the board's header.</summary>
internal sealed record GpioInput(string? Chip, int Line) : PulseInput
{
    public Bias Bias { get; init; } = Bias.PullUp;

    public static GpioInput Parse(Section table)
    {
        table.Allow("chip", "line", "active", "bias", "filter_ms");
        var (chip, line) = ClaimLine(table);
        var input = WithPulseKeys(new GpioInput(chip, line), table);
        return input with
        {
            Bias = table.Choice("bias", "pull-up", "pull-down", "none") switch
            {
                "pull-up" => Bias.PullUp,
                "pull-down" => Bias.PullDown,
                "none" => Bias.None,
                _ => input.ActiveLow ? Bias.PullUp : Bias.PullDown,
            },
        };
    }

    /// <summary>Reads <c>chip</c> and <c>line</c>, and refuses a line that another input or output has.</summary>
    public static (string? Chip, int Line) ClaimLine(Section table)
    {
        var chip = table.Text("chip");
        var line = table.Integer("line", 0, 1023) ?? throw table.Missing("line", "17");
        table.Claim("line", Describe(chip, line));
        HeaderPins.ClaimLine(table, chip, line);
        return (chip, line);
    }

    public static string Describe(string? chip, int line) => $"line {line} of {chip ?? "the header"}";
}

internal enum Bias { PullUp, PullDown, None }
