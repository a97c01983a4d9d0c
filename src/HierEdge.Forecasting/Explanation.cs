namespace HierEdge.Forecasting;

/// <summary>How one node's own forecast came about, before reconciliation.</summary>
public sealed class Explanation
{
    internal Explanation(IReadOnlyList<MemberWeight> members, IReadOnlyList<Treatment> treatments)
    {
        Members = members;
        Treatments = treatments;
    }

    /// <summary>The weight of each member of a combination in each part of the horizon. Empty for a single model.</summary>
    public IReadOnlyList<MemberWeight> Members { get; }

    /// <summary>The hours of the history and the horizon that got special treatment, oldest first.</summary>
    public IReadOnlyList<Treatment> Treatments { get; }
}

/// <summary>One member's weight in one part of the horizon.</summary>
public sealed class MemberWeight
{
    internal MemberWeight(string member, bool isCorrection, int firstHour, int lastHour, double weight)
    {
        Member = member;
        IsCorrection = isCorrection;
        FirstHour = firstHour;
        LastHour = lastHour;
        Weight = weight;
    }

    /// <summary>The member's name.</summary>
    public string Member { get; }

    /// <summary>
    /// Whether the member is a correction. Corrections are added to the weighted mean of the other members, whose weights add up to 1.
    /// </summary>
    public bool IsCorrection { get; }

    /// <summary>The first hour ahead that the weight holds for, counted from 1.</summary>
    public int FirstHour { get; }

    /// <summary>The last hour ahead that the weight holds for.</summary>
    public int LastHour { get; }

    /// <summary>The weight. It can be a little below zero, which moves the forecast away from the member.</summary>
    public double Weight { get; }
}

/// <summary>A run of hours that got special treatment.</summary>
public sealed class Treatment
{
    internal Treatment(DateTimeOffset start, int hours, string kind, string detail)
    {
        Start = start;
        Hours = hours;
        Kind = kind;
        Detail = detail;
    }

    /// <summary>When the run starts, in the forecast's time zone.</summary>
    public DateTimeOffset Start { get; }

    /// <summary>The run's length on the wall clock.</summary>
    public int Hours { get; }

    /// <summary>
    /// The kind of treatment: <c>filled</c>, <c>outlier</c>, <c>level-shift</c>, <c>holiday</c>, <c>minor-holiday</c>, <c>bridge</c>,
    /// <c>closure</c>, <c>shutdown</c> or <c>weather</c>. Later versions may add more.
    /// </summary>
    public string Kind { get; }

    /// <summary>What was done, in words.</summary>
    public string Detail { get; }
}
