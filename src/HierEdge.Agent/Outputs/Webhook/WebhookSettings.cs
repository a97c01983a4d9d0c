using HierEdge.Agent.Configuration;
using HierEdge.Agent.Inputs;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Outputs.Webhook;

/// <summary>The <c>[webhook]</c> table. It holds the paths of the URL and the token, never those secrets.</summary>
internal sealed record WebhookSettings(WebhookFormat Format, string UrlFile, string? TokenFile = null)
{
    public static WebhookSettings Parse(Section table)
    {
        table.Allow("format", "url_file", "token_file");

        // A path appears in messages, so a URL that was pasted here would reach the log.
        if (table.Text("url_file")?.Contains("://", StringComparison.Ordinal) == true)
            throw table.Error("url_file", "this is the URL itself, which is a secret. Put it in a file, and name that file here.");

        // There is no default, because Teams accepts a message in the wrong format and then shows nothing.
        var format = table.Choice("format", "ntfy", "slack", "teams", "json") switch
        {
            null => throw table.Missing("format", "\"ntfy\""),
            "ntfy" => WebhookFormat.Ntfy,
            "slack" => WebhookFormat.Slack,
            "teams" => WebhookFormat.Teams,
            _ => WebhookFormat.Json,
        };
        return new WebhookSettings(
            format, table.SecretPath("url_file") ?? throw table.Missing("url_file", "\"webhook-url\""), table.SecretPath("token_file"));
    }

    public static string? Probe(DoctorContext doctor) => doctor.Site.Settings<WebhookSettings>()?.FileProblem();

    /// <summary>Why the files cannot be used, with the remedy; null if they can. It sends nothing.</summary>
    public string? FileProblem()
    {
        try
        {
            WebhookAddress.Read(this);
            return null;
        }
        catch (FailureException failure)
        {
            return failure.Message;
        }
    }
}

internal enum WebhookFormat { Json, Ntfy, Slack, Teams }
