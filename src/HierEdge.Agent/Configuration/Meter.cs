namespace HierEdge.Agent.Configuration;

/// <summary>One <c>[[meter]]</c> of the site file.</summary>
internal sealed record Meter(string Node, MeterInput Input)
{
    /// <summary>A meter that is read as numbers is counted in milliwatt-hours, so that its counts are integers too.</summary>
    public const double MilliwattHoursPerKwh = 1e6;

    /// <summary>A name to show to people.</summary>
    public string? Label { get; init; }

    /// <summary>The pulses for each kWh of the load, so with <see cref="Scale"/> applied. Null if no input counts pulses.</summary>
    public double? PulsesPerKwh { get; init; }

    public double CountsPerKwh => Input.CountsPulses && PulsesPerKwh is { } constant ? constant : MilliwattHoursPerKwh;

    /// <summary>The factor for the meter's values, such as the ratio of its transformers. A reversed clamp has a negative one.</summary>
    public double Scale { get; init; } = 1;

    public double? MaxKw { get; init; }

    /// <summary>Energy can flow both ways, so an hour holds import minus export.</summary>
    public bool IsSigned { get; init; }

    /// <summary>A signed meter's second output or register, which counts what flows back.</summary>
    public MeterInput? ExportInput { get; init; }

    /// <summary>The meter only generates, so <see cref="Input"/> counts export.</summary>
    public bool OnlyExports { get; init; }

    /// <summary>Whether one input gives import minus export.</summary>
    public bool IsNet => IsSigned && ExportInput is null && !OnlyExports;

    /// <summary>The inputs that are added (1) and subtracted (-1). A reversed clamp swaps a meter's import and export.</summary>
    public IEnumerable<(MeterInput Input, int Direction)> Terms
    {
        get
        {
            var direction = OnlyExports || (Scale < 0 && ExportInput is not null) ? -1 : 1;
            return Input.Parts.Select(part => (part, direction)).Concat((ExportInput?.Parts ?? []).Select(part => (part, -direction)));
        }
    }

    public string? RenamedFrom { get; init; }
}

/// <summary>How a meter reaches the gateway. Each kind of input derives its own settings from this, in its folder under Inputs.</summary>
internal abstract record MeterInput
{
    public virtual bool CountsPulses => false;

    /// <summary>Its next reading includes whatever was used while it was not read.</summary>
    public virtual bool IsRunningTotal => false;

    /// <summary>Its energy is made up. It is marked wherever it shows, and its hours are never mixed with real ones.</summary>
    public virtual bool IsSimulated => false;

    /// <summary>Whether the meter needs <c>pulses_per_kwh</c> for this input.</summary>
    public virtual bool NeedsPulseConstant => CountsPulses;

    /// <summary>The inputs that this one adds up.</summary>
    public virtual IEnumerable<MeterInput> Parts => [this];

    /// <summary>Why this input does not fit the meter's other keys or its site, with the remedy; null if it fits.</summary>
    public virtual string? ConflictWith(Meter meter, string siteId) => null;
}

/// <summary>Two inputs that are added up, such as the registers of two tariffs. Either may itself be a sum.</summary>
internal sealed record InputSum(MeterInput First, MeterInput Second) : MeterInput
{
    public const int MaxParts = 32;

    public override IEnumerable<MeterInput> Parts => First.Parts.Concat(Second.Parts);

    public static MeterInput Of(IEnumerable<MeterInput> inputs) => inputs.Aggregate((sum, input) => new InputSum(sum, input));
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
