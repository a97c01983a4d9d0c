using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Agent.Configuration;

/// <summary>Reads the <c>[[meter]]</c> tables.</summary>
internal sealed class MeterReader(IReadOnlyList<InputParser<MeterInput>> parsers, string siteId)
{
    private const string ExportPrefix = "export_";
    private const double MaxScale = 1e9;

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
        section.Allow(["node", "label", "pulses_per_kwh", "scale", "max_kw", "limit_kw", "signed", "renamed_from",
            .. parsers.Select(parser => parser.Key),
            .. parsers.Where(parser => parser.CanCountExport).Select(parser => ExportPrefix + parser.Key)]);
        var node = ReadNode(section, "node") ?? throw section.Missing("node", "\"floor1/hvac\"");
        var import = ReadInput(section, prefix: "");
        var export = ReadInput(section, ExportPrefix);
        var (key, input) = import ?? export ?? throw section.Error(parsers[0].Key, $"'{node}' has no input. "
            + $"Add {parsers[0].ExampleLine}, or one of these inputs: {string.Join(", ", parsers.Skip(1).Select(parser => parser.Key))}.");
        var scale = section.Number("scale", -MaxScale, MaxScale) ?? 1;
        if (Math.Abs(scale) < 1 / MaxScale)
            throw section.Error("scale", "the value may not be zero. Give the factor for the meter's values, such as 50.");
        var meter = new Meter(node, input)
        {
            Label = section.Text("label"),
            PulsesPerKwh = section.Number("pulses_per_kwh", 0.001, 1_000_000) / Math.Abs(scale),
            Scale = scale,
            MaxKw = section.Number("max_kw", 0.001, 10_000_000),
            IsSigned = section.Flag("signed") ?? import is null,
            OnlyExports = import is null,
            ExportInput = import is null ? null : export?.Input,
            RenamedFrom = ReadNode(section, "renamed_from"),
        };

        // A simulated meter may keep the constant and the scale of the input that will replace it.
        if (input.IsSimulated)
            meter = meter with { PulsesPerKwh = null, Scale = 1 };
        CheckFit(section, key, meter);
        return meter;
    }

    private void CheckFit(Section section, string key, Meter meter)
    {
        var input = meter.Input;
        if (input.ConflictWith(meter, siteId) is { } conflict)
            throw section.Error(key, conflict);
        var needsConstant = meter.Terms.Any(term => term.Input.NeedsPulseConstant);
        if (needsConstant && meter.PulsesPerKwh is null)
            throw section.Missing("pulses_per_kwh", "1000 (it is printed on the meter, as imp/kWh)");
        if (!needsConstant && !input.CountsPulses && meter.PulsesPerKwh is not null)
        {
            throw section.Error("pulses_per_kwh", $"this key is only for pulses. If the {key} input reads a count of pulses, "
                + "give it values = \"pulses\". If not, remove this key, and use unit or scale.");
        }
        if ((meter.ExportInput is not null || meter.OnlyExports) && !meter.IsSigned)
            throw section.Error("signed", "this key must be true for a meter with an export input.");
        if (meter.ExportInput is { } export && export.CountsPulses != input.CountsPulses)
            throw section.Error("signed", "the import and export inputs must both be pulse inputs, or must both read numbers.");
        if (meter.IsNet && needsConstant)
            throw section.Error("signed", $"pulses have no direction. Add {ExportPrefix}{key} = {{ ... }} for the meter's export output.");
        if (meter is { Scale: < 0, ExportInput: null } && (needsConstant || input.CountsPulses))
            throw section.Error("scale", $"pulses have no direction. For a meter that generates, use {ExportPrefix}{key} instead.");
    }

    /// <summary>Reads the meter's one input whose key starts with the prefix, if any. A list of tables gives their sum.</summary>
    private (string Key, MeterInput Input)? ReadInput(Section meter, string prefix)
    {
        var given = parsers.Where(parser => meter.Has(prefix + parser.Key)).ToList();
        if (given.Count > 1)
            throw meter.Error(prefix + given[1].Key, $"this meter already has {prefix}{given[0].Key}. Keep one of the two.");
        if (given is not [var only])
            return null;

        var key = prefix + only.Key;
        var tables = only.CanBeListed && meter.IsList(key)
            ? meter.Tables(key)
            : [meter.Table(key) ?? throw meter.Missing(key, only.Example)];
        var parts = tables.Select(only.Parse).SelectMany(input => input.Parts).ToList();
        return parts.Count is > 0 and <= InputSum.MaxParts
            ? (only.Key, InputSum.Of(parts))
            : throw meter.Error(key, $"the list must name 1 to {InputSum.MaxParts} readings, such as [{only.Example}].");
    }

    private static string? ReadNode(Section section, string key) => section.Text(key) switch
    {
        null => null,
        var node when NodePath.IsValid(node) => node,
        var node when node.Split('/').Any(part => part is "." or "..") =>
            throw section.Error(key, $"no part of '{node}' may be '.' or '..'. Try \"{NodePath.Normalize(node)}\"."),
        { Length: > 500 } node => throw section.Error(key, $"the name has {node.Length} characters. Give one of at most 500."),
        var node => throw section.Error(key,
            $"'{node}' must be parts of letters, digits, '_', '-' and '.', joined by '/'. Try \"{NodePath.Normalize(node)}\"."),
    };
}
