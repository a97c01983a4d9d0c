using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Forecasting;

namespace HierEdge.Agent.Commands.Forecast;

/// <summary>How one node's forecast came about, for programs. Unlike the table, it lists every run of hours.</summary>
internal static class ExplanationWriter
{
    public static void WriteCsv(TextWriter writer, HierarchyForecast forecast, NodeForecast node, TimeZoneInfo zone)
    {
        void WriteRow(
            string kind, string? name, MemberWeight? member = null, string? start = null, int? hours = null, string? detail = null) =>
            writer.WriteCsvRow(
                node.Node, kind, name, member?.FirstHour, member?.LastHour, CsvCell.Formatted(member?.Weight, CsvOutput.SixDecimals),
                start, hours, detail);

        writer.WriteCsvRow("node", "kind", "name", "first_hour", "last_hour", "weight", "start", "hours", "detail");
        WriteRow("model", node.Model, start: IsoStamp.Format(forecast.Start, zone), hours: forecast.Hours);
        WriteRow("reconcile", forecast.Reconciliation, detail: ExplanationView.DescribeReconciliation(forecast, node));
        foreach (var note in forecast.Notes.Concat(node.Notes))
            WriteRow("note", name: null, detail: note);
        foreach (var member in node.Explanation?.Members ?? [])
            WriteRow(KindOf(member), member.Member, member);
        foreach (var run in node.Explanation?.Treatments ?? [])
            WriteRow(run.Kind, name: null, start: IsoStamp.Format(run.Start, zone), hours: run.Hours, detail: run.Detail);
    }

    public static void WriteJson(TextWriter writer, HierarchyForecast forecast, NodeForecast node, TimeZoneInfo zone) =>
        JsonOutput.WriteLine(writer, JsonOutput.HtmlEscaping, json =>
        {
            json.WriteString("node", node.Node);
            json.WriteString("start", IsoStamp.Format(forecast.Start, zone));
            json.WriteString("model", node.Model);
            json.WriteString("reconcile", forecast.Reconciliation);
            json.WriteObjects("members", node.Explanation?.Members ?? [], member =>
            {
                json.WriteString("kind", KindOf(member));
                json.WriteString("name", member.Member);
                json.WriteNumber("first_hour", member.FirstHour);
                json.WriteNumber("last_hour", member.LastHour);
                json.WriteFigure("weight", member.Weight);
            });
            json.WriteObjects("treatments", node.Explanation?.Treatments ?? [], run =>
            {
                json.WriteString("kind", run.Kind);
                json.WriteString("start", IsoStamp.Format(run.Start, zone));
                json.WriteNumber("hours", run.Hours);
                json.WriteString("detail", run.Detail);
            });
            json.WriteTexts("notes", forecast.Notes.Concat(node.Notes));
        });

    private static string KindOf(MemberWeight member) => member.IsCorrection ? "correction" : "forecast";
}
