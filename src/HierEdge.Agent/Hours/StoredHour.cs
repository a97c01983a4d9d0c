namespace HierEdge.Agent.Hours;

/// <summary>One hour of one series. A missing hour has no record.</summary>
/// <param name="Start">In UTC, on the site's local hour.</param>
/// <param name="Kwh">What was counted, never scaled up for missing coverage.</param>
/// <param name="Coverage">The share of the hour that was observed, from 0 to 1.</param>
/// <param name="Origin">Where the value came from.</param>
/// <param name="IsSuspect">Counts came faster than <c>max_kw</c> allows, so models do not learn from this hour.</param>
internal readonly record struct StoredHour(
    DateTimeOffset Start, double Kwh, double Coverage, Origin Origin, bool IsSuspect = false)
{
    /// <summary>An operator gave this value, or blanked the hour. No booking changes it.</summary>
    public bool IsCorrected { get; init; }

    /// <summary>The hour counts as missing. It is stored and published only so that it replaces an earlier value.</summary>
    public bool IsBlank => this is { Kwh: 0, Coverage: 0, Origin: Origin.Estimated };

    /// <summary>The value comes from the meter, and not from a file, an operator or a simulation.</summary>
    public bool IsCounted => Origin is Origin.Measured or Origin.Estimated && !IsCorrected;

    public static StoredHour Blank(DateTimeOffset start) => new(start, 0, 0, Origin.Estimated);

    public static StoredHour Imported(DateTimeOffset start, double kwh, bool isEstimated) =>
        new(start, kwh, Coverage: 1, isEstimated ? Origin.ImportedEstimate : Origin.Imported);
}

/// <summary>An hour that replaces whatever its series holds for that start.</summary>
internal readonly record struct SeriesHour(string Series, StoredHour Hour);

/// <summary>Where an hour's value came from. The numbers are part of the store's format.</summary>
internal enum Origin : byte
{
    Measured = 1,
    Imported = 2,
    Estimated = 3,

    /// <summary>A file's register was spread over a gap. The hour is published as estimated, and is replaced like any import.</summary>
    ImportedEstimate = 4,

    /// <summary>Made up by a simulated meter. It has the highest number, so that a sum with such an hour has this origin too.</summary>
    Simulated = 15,
}

internal static class Origins
{
    public static bool IsImported(this Origin origin) => origin is Origin.Imported or Origin.ImportedEstimate;

    public static bool IsEstimated(this Origin origin) => origin is Origin.Estimated or Origin.ImportedEstimate;
}
