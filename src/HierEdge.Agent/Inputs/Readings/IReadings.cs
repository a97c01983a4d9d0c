namespace HierEdge.Agent.Inputs.Readings;

/// <summary>Turns one input's live numbers into counts. Calls never overlap, and their times never fall.</summary>
internal interface IReadings
{
    /// <summary>Whether a repeated message would be counted twice without its id.</summary>
    bool NeedsMessageIds => false;

    /// <summary>Why a number cannot be right, with the remedy; null if it can.</summary>
    string? Objection(double value);

    /// <summary>Takes a number that raised no objection. Two messages with the same id are one message, delivered twice.</summary>
    void Take(double value, TimeSpan at, ulong? messageId);

    /// <summary>It is called about once a second.</summary>
    void Tick(TimeSpan now)
    {
    }

    /// <summary>A reading was, or may have been, missed.</summary>
    void Interrupt()
    {
    }

    /// <summary>The agent stops, so whatever can still be counted is counted now.</summary>
    void Stop(TimeSpan now)
    {
    }
}
