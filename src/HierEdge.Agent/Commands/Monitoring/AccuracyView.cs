using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Forecasts.Scoring;

namespace HierEdge.Agent.Commands.Monitoring;

/// <summary>The agent's scores of its own forecasts, for people.</summary>
internal static class AccuracyView
{
    public static void Write(TextWriter writer, Accuracy accuracy)
    {
        writer.WriteLine();
        if (accuracy.DayAhead.AllNodes.Hours + accuracy.WeekAhead.AllNodes.Hours > 0)
        {
            var table = new TextTable(
                TextTable.Text("accuracy, last 4 weeks"), TextTable.Number("hours"), TextTable.Number("MAE kWh"),
                TextTable.Number("same hour last week"), TextTable.Number("ratio"), TextTable.Number("in p10-p90"));
            foreach (var (lead, scores) in new[] { ("day ahead", accuracy.DayAhead), ("week ahead", accuracy.WeekAhead) })
            {
                table.Add([$"{lead}, total", .. Cells(scores.Total)]);
                table.Add([$"{lead}, all nodes", .. Cells(scores.AllNodes)]);
            }
            table.Write(writer);
        }
        foreach (var note in accuracy.Notes)
            writer.WriteLine($"accuracy  {note}");
    }

    private static string[] Cells(Score score) => score.MaeKwh is null
        ? [$"{score.Hours}", "too few", "-", "-", "-"]
        :
        [
            $"{score.Hours}", Figures.Number(score.MaeKwh, "0.000"), Figures.Number(score.NaiveMaeKwh, "0.000"),
            Figures.Number(score.Ratio, "0.00"), Figures.Number(score.Coverage, "0%"),
        ];
}
