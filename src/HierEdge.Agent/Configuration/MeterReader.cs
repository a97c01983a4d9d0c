using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Agent.Configuration;

/// <summary>Reads the <c>[[meter]]</c> tables.</summary>
internal sealed class MeterReader(IReadOnlyList<InputParser<MeterInput>> parsers, string siteId)
{
    private const string ExportPrefix = "export_";

    public IReadOnlyList<Meter> ReadAll(Section root)
    {
        var sections = root.Tables("meter");
        if (sections.Count == 0)
            throw root.Error("meter", $"the site has no meter. Add a [[meter]] with node, pulses_per_kwh and {parsers[0].ExampleLine}.");

        var meters = sections.Select(Read).ToList();
        var lineOfName = new Dictionary<string, int>();
        foreach (var (section, meter) in sections.Zip(meters))
        {
            if (!lineOfName.TryAdd(meter.Node, section.Line))
                throw section.Error("node", $"'{meter.Node}' is already the meter on line {lineOfName[meter.Node]}. Rename one of them.");
        }
        foreach (var (section, meter) in sections.Zip(meters))
        {
            if (meter.RenamedFrom is { } old && !lineOfName.TryAdd(old, section.Line))
            {
                throw section.Error("renamed_from", $"'{old}' is also used by the meter on line {lineOfName[old]}. " +
                    "Start the agent once with the rename alone, then remove renamed_from and reuse the name.");
            }
        }
        CheckTree(sections, meters);
        return meters;
    }

    private static void CheckTree(IReadOnlyList<Section> sections, List<Meter> meters)
    {
        try
        {
            _ = Hierarchy.FromMeters(meters.Select(meter => meter.Node));
        }
        catch (ArgumentException refusal)
        {
            // The library's message starts with the wrong path, unless the whole tree is too large.
            var faulty = meters.FindIndex(meter => refusal.Message.StartsWith($"'{meter.Node}'", StringComparison.Ordinal));
            throw sections[faulty >= 0 ? faulty : ^1].Error("node", refusal.Message);
        }
    }

    private Meter Read(Section section)
    {
        section.Allow(["node", "label", "pulses_per_kwh", "max_kw", "limit_kw", "signed", "renamed_from",
            .. parsers.Select(parser => parser.Key),
            .. parsers.Where(parser => parser.CanCountExport).Select(parser => ExportPrefix + parser.Key)]);
        var node = ReadNode(section, "node") ?? throw section.Missing("node", "\"floor1/hvac\"");
        var (key, input) = ReadInput(section, prefix: "") ?? throw section.Error(parsers[0].Key, $"'{node}' has no input. "
            + $"Add {parsers[0].ExampleLine}, or one of these inputs: {string.Join(", ", parsers.Skip(1).Select(parser => parser.Key))}.");
        var meter = new Meter(node, input)
        {
            Label = section.Text("label"),
            PulsesPerKwh = section.Number("pulses_per_kwh", 0.001, 1_000_000),
            MaxKw = section.Number("max_kw", 0.001, 10_000_000),
            IsSigned = section.Flag("signed") ?? false,
            ExportInput = ReadInput(section, ExportPrefix)?.Input,
            RenamedFrom = ReadNode(section, "renamed_from"),
        };

        // A simulated meter may keep the constant of the pulse output that will replace it.
        if (input.IsSimulated)
            meter = meter with { PulsesPerKwh = null };
        if (input.ConflictWith(meter, siteId) is { } conflict)
            throw section.Error(key, conflict);
        if (input.CountsPulses && meter.PulsesPerKwh is null)
            throw section.Missing("pulses_per_kwh", "1000 (it is printed on the meter, as imp/kWh)");
        if (!input.CountsPulses && meter.PulsesPerKwh is not null)
            throw section.Error("pulses_per_kwh", $"this key is only for pulse inputs. Remove it, and scale the {key} input with unit.");
        if (meter.ExportInput is not null && !meter.IsSigned)
            throw section.Error("signed", "this key must be true for a meter with an export input.");
        if (meter.ExportInput is { } export && export.CountsPulses != input.CountsPulses)
            throw section.Error("signed", "the import and export inputs must both be pulse inputs, or must both read numbers.");
        if (meter is { IsSigned: true, Input.CountsPulses: true, ExportInput: null })
            throw section.Error("signed", $"pulses have no direction. Add {ExportPrefix}{key} = {{ ... }} for the meter's export output.");
        return meter;
    }

    /// <summary>Reads the meter's one input whose key starts with the prefix; null if it has none.</summary>
    private (string Key, MeterInput Input)? ReadInput(Section meter, string prefix)
    {
        var given = parsers.Where(parser => meter.Has(prefix + parser.Key)).ToList();
        if (given.Count > 1)
            throw meter.Error(prefix + given[1].Key, $"this meter already has {prefix}{given[0].Key}. Keep one of the two.");
        return given is [var only] && meter.Table(prefix + only.Key) is { } table ? (only.Key, only.Parse(table)) : null;
    }

    private static string? ReadNode(Section section, string key) => section.Text(key) switch
    {
        null => null,
        var node when NodePath.IsValid(node) => node,
        var node => throw section.Error(key,
            $"'{node}' must be parts of letters, digits, '_', '-' and '.', joined by '/'. Try \"{NodePath.Normalize(node)}\"."),
    };
}
