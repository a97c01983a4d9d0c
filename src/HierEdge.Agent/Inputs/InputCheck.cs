using HierEdge.Agent.Configuration;

namespace HierEdge.Agent.Inputs;

/// <summary>What <c>doctor</c> needs to know about one input.</summary>
/// <param name="Description">What the input reads, such as "line 17 of the header".</param>
/// <param name="Remedies">What to try when its counts look wrong.</param>
internal sealed record InputCheck(string Description, InputRemedies Remedies)
{
    /// <summary>Tries the device without changing it, and gives the problem and the remedy, or null. No agent has the device.</summary>
    public Func<string?> Probe { get; init; } = () => null;

    /// <summary>Tries whether the device could be opened again at the next start, while an agent has it.</summary>
    public Func<string?> Reach { get; init; } = () => null;

    /// <summary>A risk in the settings, with the remedy.</summary>
    public string? Warning { get; init; }
}

/// <summary>The advice that ends each of <c>doctor</c>'s warnings about a meter.</summary>
/// <param name="Silent">For a meter that counts nothing.</param>
/// <param name="TooFast">For counts that come faster than <c>max_kw</c> allows.</param>
/// <param name="Rejected">For many rejected values. It follows their number, so it starts by naming them.</param>
internal sealed record InputRemedies(string Silent, string TooFast, string Rejected)
{
    public static InputRemedies ForPulses { get; } = new(
        "If its load is on, check the wiring and polarity with 'hieredge watch'.",
        "Check pulses_per_kwh and max_kw, and look for noise with 'hieredge watch'.",
        "spikes were rejected. Use twisted pair away from power cables, or lower filter_ms if the meter's pulses are that short.");
}

/// <summary>What the checks of one run of <c>doctor</c> share.</summary>
/// <param name="site">The site that is checked.</param>
/// <param name="statuses">The parts of the agent's status that kinds of input define, such as the status of each branch.</param>
internal sealed class DoctorContext(Site site, IEnumerable<object> statuses)
{
    private readonly HashSet<string> claimed = [];

    public Site Site => site;

    public List<T> StatusesOf<T>() => [.. statuses.OfType<T>()];

    /// <summary>Notes that a probe found a device or line under this name. False if an earlier probe found the same one.</summary>
    public bool TryClaim(string resource) => claimed.Add(resource);
}
