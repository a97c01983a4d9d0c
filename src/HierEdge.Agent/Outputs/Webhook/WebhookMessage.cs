using System.Buffers;
using System.Text.Json;
using HierEdge.Agent.Alerts;
using HierEdge.Agent.Alerts.Watch;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Status;

namespace HierEdge.Agent.Outputs.Webhook;

/// <summary>One message, in each service's JSON. Labels and a meter's faults are users' text, so no format reads it as markup.</summary>
/// <param name="site">The site that sends it.</param>
/// <param name="change">Null for a test.</param>
internal sealed class WebhookMessage(Site site, AlertEvent? change)
{
    private const int MaxNameChars = 100;
    private const int NtfyNormalPriority = 3, NtfyHighPriority = 4;

    private string Title => $"{AlertHistory.Shortened(site.Label ?? site.Id, MaxNameChars)}: " + (change is null
        ? "test"
        : $"{change.Alert.Kind.Name().Replace('-', ' ')} at {AlertHistory.Shortened(change.Alert.Node, MaxNameChars)}"
            + (change.Active ? "" : " is over") + (change.Simulated ? " (simulated)" : ""));

    private string Text => change?.Alert.Message ?? "This is a test from HierEdge. The alerts of this site will arrive here.";

    public byte[] ToJson(WebhookFormat format, string? topic)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer, PublicJson.Unescaped))
        {
            json.WriteStartObject();
            switch (format)
            {
                case WebhookFormat.Ntfy:
                    WriteNtfy(json, topic);
                    break;
                case WebhookFormat.Slack:
                    WriteSlack(json);
                    break;
                case WebhookFormat.Teams:
                    WriteTeams(json);
                    break;
                default:
                    WritePlain(json);
                    break;
            }
            json.WriteEndObject();
        }
        return buffer.WrittenSpan.ToArray();
    }

    // A TextRun shows Markdown as it is, unlike a TextBlock. It still expands {{DATE(...)}}, so double braces are parted.
    private static void WriteTextRun(Utf8JsonWriter json, string text, string weight)
    {
        json.WriteStartObject();
        json.WriteString("type", "RichTextBlock");
        json.WriteStartArray("inlines");
        json.WriteStartObject();
        json.WriteString("type", "TextRun");
        json.WriteString("text", text.Replace("{{", "{ { ", StringComparison.Ordinal));
        json.WriteString("weight", weight);
        json.WriteEndObject();
        json.WriteEndArray();
        json.WriteEndObject();
    }

    private void WriteNtfy(Utf8JsonWriter json, string? topic)
    {
        json.WriteString("topic", topic);
        json.WriteString("title", Title);
        json.WriteString("message", Text);
        json.WriteNumber("priority", change is { Active: true } ? NtfyHighPriority : NtfyNormalPriority);
    }

    // Slack reads mentions and links between angle brackets, even with its markup switched off.
    private void WriteSlack(Utf8JsonWriter json)
    {
        json.WriteString("text", $"{Title}\n{Text}".Replace("&", "&amp;").Replace("<", "&lt;").Replace(">", "&gt;"));
        json.WriteBoolean("mrkdwn", false);
        json.WriteBoolean("unfurl_links", false);
        json.WriteBoolean("unfurl_media", false);
    }

    private void WriteTeams(Utf8JsonWriter json)
    {
        json.WriteString("type", "message");
        json.WriteStartArray("attachments");
        json.WriteStartObject();
        json.WriteString("contentType", "application/vnd.microsoft.card.adaptive");
        json.WriteStartObject("content");
        json.WriteString("$schema", "http://adaptivecards.io/schemas/adaptive-card.json");
        json.WriteString("type", "AdaptiveCard");
        json.WriteString("version", "1.2");
        json.WriteStartArray("body");
        WriteTextRun(json, Title, "bolder");
        WriteTextRun(json, Text, "default");
        json.WriteEndArray();
        json.WriteEndObject();
        json.WriteEndObject();
        json.WriteEndArray();
    }

    private void WritePlain(Utf8JsonWriter json)
    {
        json.WriteNumber("schema", 1);
        json.WriteString("site", site.Id);
        json.WriteString("title", Title);
        json.WriteString("message", Text);
        json.WritePropertyName("event");
        if (change is null)
            json.WriteNullValue();
        else
            JsonSerializer.Serialize(json, change, PublicJson.Contract.AlertEvent);
    }
}
