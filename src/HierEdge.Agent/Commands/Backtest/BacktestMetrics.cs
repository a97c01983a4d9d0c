using HierEdge.Forecasting.Evaluation;

namespace HierEdge.Agent.Commands.Backtest;

/// <summary>The figures of each kind of score, under the names that both CSV and JSON give them.</summary>
internal static class BacktestMetrics
{
    /// <summary>Days, months and years keep the unit of their history, so their names do not say kWh.</summary>
    public static IEnumerable<(string Name, double? Value)> Of(BacktestScore score, bool isHourly)
    {
        var unit = isHourly ? "_kwh" : "";
        yield return ("armae", score.Armae);
        yield return ("arame", score.Arame);
        yield return ($"mae{unit}", score.MaeKwh);
        yield return ($"rmse{unit}", score.RmseKwh);
        yield return ("mape_percent", score.MapePercent);
        yield return ("nmae_percent", score.NmaePercent);
        yield return ("coverage_percent", score.CoveragePercent);
        yield return (isHourly ? "hours" : "steps", score.Hours);
        if (isHourly)
        {
            yield return ("mape_hours", score.MapeHours);
            yield return ("armae_nodes", score.ArmaeNodes);
        }
    }

    public static (string Name, double? Value)[] Of(TemporalScore score) =>
    [
        ("skill_percent", score.SkillPercent),
        ("skill_error_percent", score.StandardErrorPercent),
        ("unadjusted_hours", score.UnadjustedHours),
    ];

    public static (string Name, double? Value)[] Of(PeriodScore score) =>
    [
        ("mae_kwh", score.MaeKwh),
        ("bias_kwh", score.BiasKwh),
        ("mape_percent", score.MapePercent),
        ("mae_improvement_percent", score.MaeImprovementPercent),
        ("mape_improvement_percent", score.MapeImprovementPercent),
        ("hours", score.Hours),
    ];

    public static (string Name, double? Value)[] Of(RankTest test) =>
    [
        ("friedman_chi_squared", test.ChiSquared),
        ("friedman_p", test.PValue),
        ("critical_distance", test.CriticalDistance),
    ];
}
