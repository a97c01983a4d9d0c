using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;

namespace HierEdge.Agent.Inputs.Readings;

/// <summary>The settings that every input has which reads numbers, whatever protocol fetches them.</summary>
internal abstract record ReadingInput(ReadingKind Values) : MeterInput
{
    /// <summary>What one unit of a reading is in kWh, or in kW for power.</summary>
    public double UnitScale { get; init; } = 1;

    /// <summary>The value, in the reading's own unit, at which a register starts again from zero.</summary>
    public double? WrapsAt { get; init; }

    /// <summary>Names what is read. It is stored with the latest reading, which is then never applied to another input.</summary>
    public abstract string MarkName { get; }

    /// <summary>Makes the object that judges this input's numbers and reports them as counts.</summary>
    public IReadings CreateReadings(Meter meter, IReadingFeed feed, Func<bool> isClockTrusted) => Values switch
    {
        ReadingKind.Register => new Register(meter, this, feed, isClockTrusted),
        ReadingKind.Energy => new IntervalEnergy(meter, this, feed),
        _ => LevelIntegrator.Power(meter, this, feed),
    };
}

/// <summary>These names are stored, as part of <see cref="ReadingInput.MarkName"/>.</summary>
internal enum ReadingKind { Register, Energy, Power }
