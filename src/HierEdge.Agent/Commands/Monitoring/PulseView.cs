using System.Text.Json;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Counting;

namespace HierEdge.Agent.Commands.Monitoring;

/// <summary>Prints one line for each pulse that <c>watch</c> sees. A pulse with no width was rejected.</summary>
internal sealed class PulseView(TextWriter writer, TimeZoneInfo zone, OutputFormat format, int nameWidth)
{
    private const string WidthFormat = "0.0";
    private const string PowerFormat = "0.000";

    public void WriteHeader()
    {
        if (format == OutputFormat.Csv)
            writer.WriteCsvRow("timestamp", "node", "kind", "width_ms", "power_kw");
    }

    /// <summary>A meter that sends readings has no pulse filter, so its rejections have another cause.</summary>
    public void Write(SeenPulse pulse, bool isReading)
    {
        var stamp = Figures.LocalTime(pulse.At, zone, "yyyy-MM-dd'T'HH:mm:ss.fffzzz");
        var kind = pulse.WidthMs is null ? "rejected" : "pulse";
        switch (format)
        {
            case OutputFormat.Csv:
                writer.WriteCsvRow(
                    stamp, pulse.Node, kind, CsvCell.Formatted(pulse.WidthMs, WidthFormat), CsvCell.Formatted(pulse.PowerKw, PowerFormat));
                break;
            case OutputFormat.Json:
                JsonOutput.WriteLine(writer, JsonOutput.MinimalEscaping, json =>
                {
                    json.WriteString("timestamp", stamp);
                    json.WriteString("node", JsonEncodedText.Encode(pulse.Node));
                    json.WriteString("kind", kind);
                    json.WriteFormatted("width_ms", pulse.WidthMs, WidthFormat);
                    json.WriteFormatted("power_kw", pulse.PowerKw, PowerFormat);
                });
                break;
            default:
                var time = Figures.LocalTime(pulse.At, zone, "HH:mm:ss.fff");
                writer.WriteLine($"{time}  {pulse.Node.PadRight(nameWidth)}  {Describe(pulse, isReading)}");
                break;
        }
    }

    private static string Describe(SeenPulse pulse, bool isReading)
    {
        if (pulse.WidthMs is null)
            return isReading ? "rejected: an unusable or implausible reading" : "rejected: shorter than filter_ms";
        var power = pulse.PowerKw is null ? "" : $"  {Figures.Number(pulse.PowerKw, PowerFormat),9} kW";
        return $"{Figures.Number(pulse.WidthMs, WidthFormat),7} ms{power}";
    }
}
