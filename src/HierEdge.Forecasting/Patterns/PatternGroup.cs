namespace HierEdge.Forecasting.Patterns;

/// <summary>Two or more leaves whose weeks have the same shape.</summary>
public sealed class PatternGroup
{
    internal PatternGroup(IReadOnlyList<PatternMeter> members, IReadOnlyList<double> weekKwh)
    {
        Members = members;
        WeekKwh = weekKwh;
    }

    /// <summary>The leaves, in the order of the hierarchy.</summary>
    public IReadOnlyList<PatternMeter> Members { get; }

    /// <summary>The sum of the members' mean weeks: 168 hours of the wall clock, from Monday's midnight.</summary>
    public IReadOnlyList<double> WeekKwh { get; }

    /// <summary>The sum of the members' shares.</summary>
    public double EnergyShare => Members.Sum(member => member.EnergyShare);
}
