using HierEdge.Agent.Commands.Printing;
using HierEdge.Forecasting.Evaluation;

namespace HierEdge.Agent.Commands.Backtest;

/// <summary>A backtest's temporal hierarchies for people: the skill score at each block size, and its standard error.</summary>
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
        string[] last = isSkill ? ["Unadjusted"] : [];
        var titles = scores.Select(score => $"{score.BlockHours} h").Distinct().Concat(last);
        var table = new TextTable([TextTable.Text("Method"), .. titles.Select(TextTable.Number)]);
        foreach (var row in scores.GroupBy(score => score.Method))
        {
            var figures = row.Select(score => BacktestView.Figure(isSkill ? score.SkillPercent : score.StandardErrorPercent, decimals: 2));
            table.Add([$"{row.Key}", .. figures, .. last.Select(_ => $"{BacktestView.Figure(row.First().UnadjustedHours, 1)} of 24")]);
        }
        writer.WriteLine();
        writer.WriteLine(title);
        table.Write(writer);
    }
}
