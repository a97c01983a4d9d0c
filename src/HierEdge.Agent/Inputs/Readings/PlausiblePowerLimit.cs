using HierEdge.Agent.Configuration;

namespace HierEdge.Agent.Inputs.Readings;

/// <summary>The power above which one reading alone is not believed.</summary>
internal sealed class PlausiblePowerLimit(Meter meter)
{
    /// <summary>Stands in for a missing <c>max_kw</c> until the meter has shown more.</summary>
    private const double AssumedKw = 400;

    public double FastestKw { get; private set; }

    public double Kw => 2 * meter.MaxKw ?? Math.Max(AssumedKw, 4 * FastestKw);

    /// <summary>Whether the next value is of a similar size. A large load continues, but a glitch does not.</summary>
    public static bool BearsOut(double doubtful, double next) => next / doubtful is > 0.25 and < 4;

    public void Learn(double kw) => FastestKw = Math.Max(FastestKw, Math.Abs(kw));
}
