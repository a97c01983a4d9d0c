using HierEdge.Agent.Configuration;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Inputs.Simulated;

/// <summary>A simulated pulse output, whose rate follows a given load.</summary>
internal sealed record SimulatedInput(Func<DateTimeOffset, double> LoadKw) : PulseInput;

/// <summary>The simulated meters of the demo. A site file cannot name them.</summary>
internal sealed class SimulatedKind : IInputKind
{
    public const string Name = "simulated";

    public string Key => Name;

    public ISource? CreateSource(InputContext context) => context.InputsOf<SimulatedInput>() is [_, ..] inputs
        ? new SimulatedSource([.. inputs.Select(each => (each.Input, each.Meter.CountsPerKwh, each.Feed))], context.Time)
        : null;

    public InputCheck? CheckOf(MeterInput input, DoctorContext doctor) =>
        input is SimulatedInput ? new("simulated", InputRemedies.ForPulses) : null;
}

/// <summary>A site for the demo: meters with a <see cref="SimulatedInput"/>, and a column of history for each.</summary>
internal sealed record SimulatedBuilding(IReadOnlyList<Meter> Meters, HourlyTable History);
