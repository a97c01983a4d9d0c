using System.Numerics;
using System.Runtime.InteropServices;

namespace HierEdge.Forecasting.Models.Tbats;

/// <summary>How far an error moves the level, the slope and the two states of each season's waves, and how the slope is damped.</summary>
internal readonly record struct TbatsSmoothing(
    double Alpha, double Beta, double Phi, (double, double) DayGamma, (double, double) WeekGamma);

/// <summary>
/// The level, slope and waves of TBATS. The transition matrix is block diagonal, so a step turns each wave on its own. The states
/// follow the correlated errors, whose ARMA process can therefore be filtered afterwards.
/// </summary>
internal sealed class TbatsFilter
{
    private readonly int[] turns;
    private readonly int dayHarmonics;

    // These arrays have one element for each wave, and are padded with zeros to whole vectors.
    private readonly double[] cosines, sines, firsts, seconds, firstGammas, secondGammas;
    private TbatsSmoothing smoothing;
    private double level, slope, season;

    public TbatsFilter(Harmonics harmonics, TbatsForm form)
    {
        turns = harmonics.In(form);
        dayHarmonics = form.DayHarmonics;
        double[] Row() => new double[(turns.Length + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count];
        cosines = Row();
        sines = Row();
        firsts = Row();
        seconds = Row();
        firstGammas = Row();
        secondGammas = Row();
        for (var i = 0; i < turns.Length; i++)
            (sines[i], cosines[i]) = harmonics.Circle[turns[i]];
    }

    public void Start(TbatsSmoothing gains, double startLevel, double startSlope, (double Cos, double Sin)[] waves)
    {
        smoothing = gains;
        level = startLevel;
        slope = startSlope;
        season = 0;
        for (var i = 0; i < turns.Length; i++)
        {
            (firstGammas[i], secondGammas[i]) = i < dayHarmonics ? gains.DayGamma : gains.WeekGamma;
            (firsts[i], seconds[i]) = waves[turns[i]];
            season += firsts[i];
        }
    }

    public void Smooth(ReadOnlySpan<double> series, Span<double> errors)
    {
        for (var t = 0; t < series.Length; t++)
        {
            errors[t] = series[t] - Expected;
            Step(errors[t]);
        }
    }

    /// <summary>Forecasts the steps after the smoothed series, given what their errors are expected to be.</summary>
    public double[] Forecast(double[] errors)
    {
        var forecast = new double[errors.Length];
        for (var step = 0; step < errors.Length; step++)
        {
            forecast[step] = Expected + errors[step];
            Step(errors[step]);
        }
        return forecast;
    }

    private double Expected => level + smoothing.Phi * slope + season;

    private void Step(double error)
    {
        slope *= smoothing.Phi;
        level += slope + smoothing.Alpha * error;
        slope += smoothing.Beta * error;

        var first = Vectors(firsts);
        var second = Vectors(seconds);
        var cos = Vectors(cosines);
        var sin = Vectors(sines);
        var firstGamma = Vectors(firstGammas);
        var secondGamma = Vectors(secondGammas);
        var sums = Vector<double>.Zero;
        for (var i = 0; i < first.Length; i++)
        {
            var a = first[i];
            var b = second[i];
            var turned = a * cos[i] + b * sin[i] + firstGamma[i] * error;
            first[i] = turned;
            sums += turned;
            second[i] = b * cos[i] - a * sin[i] + secondGamma[i] * error;
        }
        season = Vector.Sum(sums);
    }

    private static Span<Vector<double>> Vectors(Span<double> row) => MemoryMarshal.Cast<double, Vector<double>>(row);
}
