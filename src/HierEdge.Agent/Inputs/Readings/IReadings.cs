namespace HierEdge.Agent.Inputs.Readings;

/// <summary>Turns one input's live numbers into counts. Calls never overlap, and their times never fall.</summary>
internal interface IReadings
{
    /// <summary>Why a number cannot be right, with the remedy; null if it can.</summary>
    string? Objection(double value);

    void Take(double value, byte[] payload, TimeSpan at);

    /// <summary>About once a second.</summary>
    void Tick(TimeSpan now)
    {
    }

    /// <summary>A reading was, or may have been, missed.</summary>
    void Interrupt()
    {
    }

    void Stop(TimeSpan now)
    {
    }
}
