using HierEdge.Agent.Configuration;

namespace HierEdge.Agent.Inputs.Expander;

/// <summary>Pulses on the pins of MCP23017 expanders.</summary>
internal sealed class ExpanderKind(Func<int, TimeProvider, IExpanderBus> busOf) : IInputKind
{
    public const string Name = "expander";

    private const string OutputOnlyPins = "pins 7 and 15 (GPA7, GPB7) of an MCP23017 are for output only, "
        + "and a pulse on them can corrupt a reading of the whole chip. Move the meter to another pin.";

    public ExpanderKind() : this((number, time) => new LinuxBus(number, time))
    {
    }

    public string Key => Name;

    public InputParser<MeterInput> MeterParser => new(Key, "{ pin = 0 }", ExpanderInput.Parse);

    public ISource? CreateSource(InputContext context) => context.InputsOf<ExpanderInput>() is [_, ..] inputs
        ? new ExpanderSource([.. inputs.Select(each => (each.Input, each.Feed))], number => busOf(number, context.Time))
        : null;

    public InputCheck? CheckOf(MeterInput input, DoctorContext doctor) => input is ExpanderInput expander
        ? new(expander.Description, InputRemedies.ForPulses)
        {
            Probe = () => ExpanderChip.Probe(busOf(expander.Bus, TimeProvider.System), expander.Address),
            Reach = () => WhyUnreachable(expander),
            Warning = expander.Pin is 7 or 15 ? OutputOnlyPins : null,
        }
        : null;

    // Opening the bus sends nothing, so it does not disturb the agent's reads.
    private string? WhyUnreachable(ExpanderInput expander)
    {
        try
        {
            busOf(expander.Bus, TimeProvider.System).Open(expander.Address).Dispose();
            return null;
        }
        catch (IOException failure)
        {
            return failure.Message;
        }
    }
}
