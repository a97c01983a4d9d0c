using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Inputs.Gpio;

/// <summary>Pulses on the gateway's own GPIO lines.</summary>
internal sealed class GpioKind(Func<IGpioLines> createLines, Func<GpioChips> scanChips) : IInputKind
{
    public const string Name = "gpio";

    public GpioKind() : this(() => new KernelLines(), () => GpioChips.Scan())
    {
    }

    public string Key => Name;

    public InputParser<MeterInput> MeterParser => new(Key, "{ line = 17 }", GpioInput.Parse);

    public ISource? CreateSource(InputContext context) => context.InputsOf<GpioInput>() is [_, ..] inputs
        ? new GpioSource([.. inputs.Select(each => (each.Input, each.Feed))], context.Time, createLines())
        : null;

    public InputCheck? CheckOf(MeterInput input, DoctorContext doctor) => input is GpioInput gpio
        ? new(GpioInput.Describe(gpio.Chip, gpio.Line), InputRemedies.ForPulses)
        {
            Probe = () => ProbeLine(gpio.Chip, gpio.Line, doctor),
            Reach = () => Try(gpio.Chip, gpio.Line, _ => null),
        }
        : null;

    public IEnumerable<Finding> CheckSite(DoctorContext doctor) =>
        scanChips().Found.Select(chip => Finding.Ok("chip", $"{chip.Path} is \"{chip.Label}\", with {chip.Lines} lines."));

    /// <summary>Why a line cannot be used, with the remedy; null if it is free. The line is not requested from the kernel.</summary>
    public string? ProbeLine(string? chipLabel, int line, DoctorContext doctor) => Try(chipLabel, line, chip =>
    {
        var name = GpioInput.Describe(chip.Label, line);

        // The site file's own check misses this when one table names the chip and the other takes the default.
        if (!doctor.TryClaim(GpioInput.Describe(chip.Path, line)))
            return $"{name} is used twice in the site file. Change one of the two.";
        return chip.StateOf(line) is { IsInUse: true } state ? state.InUseMessage(name) : null;
    });

    private string? Try(string? chipLabel, int line, Func<GpioChip, string?> check)
    {
        try
        {
            var chip = scanChips().Find(chipLabel);
            return chip.SerialPortClash(line) ?? check(chip);
        }
        catch (IOException failure)
        {
            return failure.Message;
        }
    }
}
