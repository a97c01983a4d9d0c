using System.CommandLine;
using System.Globalization;
using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Counting;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Commands.Maintenance;

internal static class SetReadingCommand
{
    private const double MaxKwh = 1e12;

    public static Verb Create(Terminal terminal)
    {
        var node = new Argument<string>("NODE") { Description = "Name a meter of the site file, such as floor1/hvac." };
        var kwh = new Argument<string>("KWH")
        {
            Description = "Give the kWh that the meter's dial shows now. For a signed meter, give the imported kWh.",
        };
        var config = CommonOptions.Config();
        var command = new Verb("set-reading", "Enter a meter's dial reading, and see how far the count has drifted.") { node, kwh };
        command.Add(OptionGroup.Site, config);
        command.SetAction(async (parsed, cancellation) =>
        {
            var site = SiteFile.Load(parsed.GetRequiredValue(config));
            var text = parsed.GetRequiredValue(kwh);
            if (!double.TryParse(text, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var reading)
                || !double.IsFinite(reading) || reading >= MaxKwh)
            {
                throw new InputException($"'{text}' is not a reading. Write kWh with a decimal point and no separators, such as 48213.7.");
            }

            var request = new SetReadingRequest(parsed.GetRequiredValue(node), reading);
            request.Check(site);
            using var client = terminal.Connect(site);
            var drift = (await client.AskAsync(request, cancellation)).Drift.Expected();
            terminal.Out.WriteLine($"{request.Node} now reads {reading:0.000} kWh. {Describe(drift, reading)}");
            terminal.Out.WriteLine($"Its lifetime total stays at {drift.TotalKwh:0.000} kWh, so dashboards see no jump.");
        });
        return command.WithExamples("hieredge set-reading floor1/hvac 48213.7");
    }

    private static string Describe(DialDrift drift, double reading)
    {
        var driftKwh = reading - drift.ExpectedKwh;
        if (drift.PreviousKwh is not { } previous)
            return $"That is {driftKwh:+0.000;-0.000} kWh from the count. Drift is measured from this first reading on.";
        var share = reading > previous ? $", {driftKwh / (reading - previous):+0.00%;-0.00%} of the use since the last reading" : "";
        return $"The count gave {drift.ExpectedKwh:0.000}: a drift of {driftKwh:+0.000;-0.000} kWh{share}.";
    }
}
