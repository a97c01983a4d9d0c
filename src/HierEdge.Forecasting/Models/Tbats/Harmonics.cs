using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Tbats;

/// <summary>The waves that the seasons may be made of, as turns per period, slowest first.</summary>
internal sealed class Harmonics
{
    // Hourly load has no more waves than this. The limit bounds the work at longer periods.
    private const int MaxTurns = Cycle.Week / 2;

    public Harmonics(int period)
    {
        var hasDays = period % Cycle.DaysPerWeek == 0 && period > Cycle.DaysPerWeek;
        var turns = Enumerable.Range(1, Math.Min(period / 2, MaxTurns)).ToLookup(turn => hasDays && turn % Cycle.DaysPerWeek == 0);
        Period = period;
        OfDay = [.. turns[true]];
        OfWeek = [.. turns[false]];
        Circle = [.. Enumerable.Range(0, period).Select(step => double.SinCosPi(2.0 * step / period))];
    }

    public int Period { get; }

    public int[] OfDay { get; }

    /// <summary>The waves that do not also belong to the day. With a single season, these are all the waves.</summary>
    public int[] OfWeek { get; }

    /// <summary>The sine and cosine of one turn, in as many steps as the period has.</summary>
    public (double Sin, double Cos)[] Circle { get; }

    public int[] In(TbatsForm form) => [.. OfDay.AsSpan(..form.DayHarmonics), .. OfWeek.AsSpan(..form.WeekHarmonics)];

    /// <summary>Counts a wave's states. It has two, except for the fastest wave, which only alternates.</summary>
    public int States(int turns) => 2 * turns == Period ? 1 : 2;

    /// <summary>
    /// Returns the Fourier coefficients of one period of season, by turns. They are the waves' states before the first value.
    /// </summary>
    public (double Cos, double Sin)[] Analyze(double[] season)
    {
        var waves = new (double Cos, double Sin)[OfDay.Length + OfWeek.Length + 1];
        for (var turns = 1; turns < waves.Length; turns++)
        {
            double cos = 0;
            double sin = 0;
            for (int t = 0, at = 0; t < Period; t++, at += at + turns < Period ? turns : turns - Period)
            {
                cos += season[t] * Circle[at].Cos;
                sin += season[t] * Circle[at].Sin;
            }
            waves[turns] = (cos * States(turns) / Period, sin * States(turns) / Period);
        }
        return waves;
    }
}
