using HierEdge.Agent.Configuration;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Inputs.Simulated;

/// <summary>A simulated pulse output, whose rate follows a given load. Only the demo has these.</summary>
internal sealed record SimulatedInput(Func<DateTimeOffset, double> LoadKw) : PulseInput
{
    public override bool IsSimulated => true;
}

/// <summary>The steady loads that a site file names, or else the pulse outputs of the demo.</summary>
internal sealed class SimulatedKind : IInputKind
{
    public const string Name = "simulated";

    private const string Warning = "this meter is simulated, so its figures and every sum that includes it are not real. "
        + "Replace simulated with the meter's real input when it is wired.";

    private static readonly InputRemedies Remedies = new(
        "It is simulated, so check that kw is not 0.", "It is simulated, so lower kw or raise max_kw.", InputRemedies.ForPulses.Rejected);

    public string Key => Name;

    public InputParser<MeterInput> MeterParser => new(Key, "{ kw = 3.6 }", SteadyLoad.Parse) { CanCountExport = false };

    public ISource? CreateSource(InputContext context)
    {
        if (context.InputsOf<SteadyLoad>() is [_, ..] loads)
            return new SteadyLoadSource([.. loads.Select(each => (each.Input.Kw, each.Feed))], context.Time);
        return context.InputsOf<SimulatedInput>() is [_, ..] inputs
            ? new SimulatedSource([.. inputs.Select(each => (each.Input, each.Meter.CountsPerKwh, each.Feed))], context.Time)
            : null;
    }

    public InputCheck? CheckOf(MeterInput input, DoctorContext doctor) => input.IsSimulated
        ? new(input is SteadyLoad load ? $"a simulated load of {load.Kw} kW" : "simulated", Remedies) { Warning = Warning }
        : null;
}

/// <summary>A site for the demo: meters with a <see cref="SimulatedInput"/>, and a column of history for each.</summary>
internal sealed record SimulatedBuilding(IReadOnlyList<Meter> Meters, HourlyTable History);
