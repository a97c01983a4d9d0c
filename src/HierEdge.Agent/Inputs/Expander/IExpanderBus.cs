using System.Device.I2c;

namespace HierEdge.Agent.Inputs.Expander;

/// <summary>One I2C bus, and the time of the one thread that polls it.</summary>
internal interface IExpanderBus
{
    int Number { get; }

    /// <summary>Measured since boot.</summary>
    TimeSpan Now { get; }

    /// <summary>Sends nothing, so it succeeds whether or not a chip is there.</summary>
    /// <exception cref="IOException">The message gives the cause and the remedy.</exception>
    I2cDevice Open(int address);

    void Wait(TimeSpan pause);
}
