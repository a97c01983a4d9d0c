namespace HierEdge.Agent.Configuration;

/// <summary>One <c>[[meter]]</c> of the site file.</summary>
internal sealed record Meter(string Node, MeterInput Input)
{
    /// <summary>A meter that is read as numbers is counted in milliwatt-hours, so that its counts are integers too.</summary>
    public const double MilliwattHoursPerKwh = 1e6;

    /// <summary>A name to show to people.</summary>
    public string? Label { get; init; }

    /// <summary>Null for a meter that is read as numbers.</summary>
    public double? PulsesPerKwh { get; init; }

    public double CountsPerKwh => PulsesPerKwh ?? MilliwattHoursPerKwh;

    public double? MaxKw { get; init; }

    /// <summary>Energy can flow both ways, so an hour holds import minus export.</summary>
    public bool IsSigned { get; init; }

    /// <summary>A signed meter's second output or register, which counts what flows back.</summary>
    public MeterInput? ExportInput { get; init; }

    public string? RenamedFrom { get; init; }
}

/// <summary>How a meter reaches the gateway. Each kind of input derives its own settings from this, in its folder under Inputs.</summary>
internal abstract record MeterInput
{
    public virtual bool CountsPulses => false;

    /// <summary>Its energy is made up. It is marked wherever it shows, and its hours are never mixed with real ones.</summary>
    public virtual bool IsSimulated => false;

    /// <summary>Why this input does not fit the meter's other keys or its site, with the remedy; null if it fits.</summary>
    public virtual string? ConflictWith(Meter meter, string siteId) => null;
}

/// <summary>The settings that every input for a meter's pulse output has.</summary>
internal abstract record PulseInput : MeterInput
{
    public sealed override bool CountsPulses => true;

    public bool ActiveLow { get; init; } = true;

    /// <summary>How long a level must last to be accepted. S0 levels last 30 ms or more, and their bounce under 5 ms.</summary>
    public TimeSpan Filter { get; init; } = TimeSpan.FromMilliseconds(10);

    /// <summary>Adds the table's <c>active</c> and <c>filter_ms</c> to an input.</summary>
    protected static T WithPulseKeys<T>(T input, Section table) where T : PulseInput => input with
    {
        ActiveLow = table.Choice("active", "low", "high") != "high",
        Filter = table.Number("filter_ms", 0, 500) is { } milliseconds ? TimeSpan.FromMilliseconds(milliseconds) : input.Filter,
    };
}
