namespace HierEdge.Forecasting.Evaluation;

/// <summary>One method's errors at one level over one window of the horizon. A measure is null if no hour can give it.</summary>
public sealed class BacktestScore
{
    internal BacktestScore(ForecastMethod method, int? level, HorizonWindow window)
    {
        Method = method;
        Level = level;
        FirstHour = window.FirstHour;
        LastHour = window.LastHour;
    }

    /// <summary>The method as it was asked for.</summary>
    public ForecastMethod Method { get; }

    /// <summary>The depth of the nodes, where the root's is 0, or null for all nodes.</summary>
    public int? Level { get; }

    /// <summary>The window's first hour ahead, counted from 1.</summary>
    public int FirstHour { get; }

    /// <summary>The window's last hour ahead.</summary>
    public int LastHour { get; }

    /// <summary>
    /// Each node's absolute error over the benchmark's, as a geometric mean over the nodes where neither is zero. Below 1 is better.
    /// </summary>
    public double? Armae { get; internal init; }

    /// <summary>The same ratio as <see cref="Armae"/>, for the error in each forecast's sum over the window. It measures bias.</summary>
    public double? Arame { get; internal init; }

    /// <summary>The mean absolute error.</summary>
    public double? MaeKwh { get; internal init; }

    /// <summary>The root of the mean squared error.</summary>
    public double? RmseKwh { get; internal init; }

    /// <summary>The mean of each absolute error over its reading, leaving out readings of zero.</summary>
    public double? MapePercent { get; internal init; }

    /// <summary>The mean absolute error over the mean absolute reading.</summary>
    public double? NmaePercent { get; internal init; }

    /// <summary>The share of readings from p10 to p90, both included. The aim is 80.</summary>
    public double? CoveragePercent { get; internal init; }

    /// <summary>How many hours were scored, added up over nodes and origins.</summary>
    public long Hours { get; internal init; }

    /// <summary>How many of <see cref="Hours"/> are in <see cref="MapePercent"/>.</summary>
    public long MapeHours { get; internal init; }

    /// <summary>How many nodes are in <see cref="Armae"/>.</summary>
    public int ArmaeNodes { get; internal init; }
}
