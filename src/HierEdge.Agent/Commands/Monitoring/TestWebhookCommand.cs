using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Outputs.Webhook;

namespace HierEdge.Agent.Commands.Monitoring;

internal static class TestWebhookCommand
{
    public static Verb Create(Terminal terminal)
    {
        var config = CommonOptions.Config();
        var command = new Verb("test-webhook", "Send a test message to the webhook that takes the alerts.");
        command.Add(OptionGroup.Site, config);
        command.SetAction(async (parsed, cancellation) =>
        {
            var site = SiteFile.Load(parsed.GetRequiredValue(config));

            // A running agent sends it, because the agent's rights and credentials are the ones that count.
            if (SiteClient.HasStore(site) && SiteClient.IsAgentRunning(site))
            {
                using var client = terminal.Connect(site);
                await client.AskAgentAsync(new TestWebhookRequest(site.Fingerprint), cancellation);
            }
            else
            {
                await WebhookOutput.SendTestAsync(site, terminal.Host().Time, cancellation);
                terminal.Note("No agent is running, so this command sent the message with your rights. Test again when the agent runs.");
            }
            terminal.Out.WriteLine("The server accepted the test message. Check that it has arrived.");
        });
        return command.WithExamples("sudo hieredge test-webhook");
    }
}
