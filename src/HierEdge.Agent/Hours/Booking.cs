namespace HierEdge.Agent.Hours;

/// <summary>Energy and coverage to add to one hour of one series. An hour may get several, if counts arrive late.</summary>
/// <param name="Number">Rises by one with each booking, so that the store can skip a repeated booking.</param>
/// <param name="Series">A meter's node, or <see cref="TemperatureSeries"/>.</param>
/// <param name="Hour">The start of the hour.</param>
/// <param name="Kwh">What was counted, never scaled up for the part of the hour that was not observed.</param>
/// <param name="ObservedSeconds">How long the meter was observed.</param>
internal sealed record Booking(long Number, string Series, DateTimeOffset Hour, double Kwh, double ObservedSeconds)
{
    /// <summary>
    /// Outdoor temperature, booked as degree-hours so that it adds up like energy: the hour's mean is its value divided by
    /// its coverage. No node can have this name.
    /// </summary>
    public const string TemperatureSeries = "#temperature";

    /// <summary>The energy is real, but which hour it belongs to had to be estimated.</summary>
    public bool IsEstimated { get; init; }

    /// <summary>Counts came faster than the meter's <c>max_kw</c> allows.</summary>
    public bool IsSuspect { get; init; }

    public bool IsSimulated { get; init; }
}
