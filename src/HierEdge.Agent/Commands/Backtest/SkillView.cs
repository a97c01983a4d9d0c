using HierEdge.Agent.Commands.Printing;
using HierEdge.Forecasting.Evaluation;

namespace HierEdge.Agent.Commands.Backtest;

/// <summary>How much reconciling across time helped in a backtest: the skill score at each block size, and its standard error.</summary>
internal static class SkillView
{
    public static void Write(TextWriter writer, IReadOnlyList<TemporalScore> scores)
    {
        if (scores.Count == 0)
            return;
        Write(writer, "Skill (% less squared error than each block size's own forecast), mean of the leaves", scores, isSkill: true);
        Write(writer, "Its standard error, by bootstrap", scores, isSkill: false);
    }

    private static void Write(TextWriter writer, string title, IReadOnlyList<TemporalScore> scores, bool isSkill)
    {
        string[] extraTitles = isSkill ? ["Unadjusted"] : [];
        var titles = scores.Select(score => $"{score.BlockHours} h").Distinct().Concat(extraTitles);
        var table = new TextTable([TextTable.Text("Method"), .. titles.Select(TextTable.Number)]);
        foreach (var row in scores.GroupBy(score => score.Method))
        {
            var figures = row.Select(score => Figures.Score(isSkill ? score.SkillPercent : score.StandardErrorPercent, decimals: 2));
            string[] extraCells = isSkill ? [$"{Figures.Score(row.First().UnadjustedHours, decimals: 1)} of 24"] : [];
            table.Add([$"{row.Key}", .. figures, .. extraCells]);
        }
        table.WriteSection(writer, title);
    }
}
