namespace HierEdge.Agent.Tables.Vocabulary;

internal enum Quantity { Energy, Power, Temperature, Other }

/// <summary>A unit, and how it is found in a header.</summary>
/// <param name="Name">The unit's name in notes.</param>
/// <param name="Quantity">The quantity that the unit measures.</param>
/// <param name="Scale">The factor that converts the unit to kWh or kW.</param>
internal sealed record Unit(string Name, Quantity Quantity, double Scale = 1)
{
    public static readonly Unit Kwh = new("kWh", Quantity.Energy);
    public static readonly Unit Kw = new("kW", Quantity.Power);
    public static readonly Unit Celsius = new("°C", Quantity.Temperature);
    public static readonly Unit Fahrenheit = new("°F", Quantity.Temperature);
    public static readonly Unit Kelvin = new("K", Quantity.Temperature);

    private static readonly Unit Wh = new("Wh", Quantity.Energy, 1e-3);
    private static readonly Unit Mwh = new("MWh", Quantity.Energy, 1e3);
    private static readonly Unit W = new("W", Quantity.Power, 1e-3);
    private static readonly Unit Mw = new("MW", Quantity.Power, 1e3);
    private static readonly Unit Other = new("another unit", Quantity.Other);

    public static readonly Unit[] Electrical = [Wh, Kwh, Mwh, W, Kw, Mw];

    /// <summary>Longer spellings come first, so that kWh/m² is not kWh, and kW·h is not kW. A space stands for any joining mark.</summary>
    private static readonly (string Spellings, Unit Unit)[] Table =
    [
        ("kwh m2|kwh m²|wh m2|wh m²|kw m2|kw m²|w m2|w m²|wm2|per kwh|eur kwh|p kwh|ct kwh|g kwh|kvarh|varh|kvar|kvah|kva|квар", Other),
        ("kwh/h", Kw),
        ("万kwh|万千瓦时", new("万kWh", Quantity.Energy, 1e4)),
        ("万kw|万千瓦", new("万kW", Quantity.Power, 1e4)),
        ("kwh|kwhs|k wh|kw h|kw hr|kwhr|kilowatt hour|kilowatt hours|kilowatthours|kilowattstunden"
            + "|квт ч|квтч|千瓦时", Kwh),
        ("mwh|m wh|mw h|megawatt hours|мвт ч", Mwh),
        ("gwh", new("GWh", Quantity.Energy, 1e6)),
        ("wh|w h|watt hour|watt hours|watthours|wattstunden|вт ч|втч", Wh),
        ("kw|kwd|k w|kwatts|kilowatt|kilowatts|квт|千瓦", Kw),
        ("mw|megawatt|megawatts|мвт", Mw),
        ("watt|watts|вт|w", W),
        ("°c|ºc|° c|℃|degc|tempc|tmpc|deg c|celsius|c", Celsius),
        ("°f|ºf|° f|℉|degf|tempf|tmpf|deg f|fahrenheit|f", Fahrenheit),
        ("kelvin|k", Kelvin),
        ("m3|m³|nm3|smc|ft3|ccf|mcf|therm|therms|btu|kbtu|mmbtu|gj|mj|gal|gallons|litres|liters|kg|%|hz|hpa|mbar|ppm|lux|m/s|km/h|dbm"
            + "|€|$|£|¥|₹|zł|kč|eur|usd|gbp|chf|nok|dkk|pln|czk|huf|va|var|kv|ma|mm|v|a|l|s", Other),
    ];

    private static readonly (string Spelling, Unit Unit)[] Spellings =
        [.. Table.SelectMany(row => row.Spellings.Split('|').Select(spelling => (spelling, row.Unit)))];

    public bool IsElectrical => Quantity is Quantity.Energy or Quantity.Power;

    /// <summary>The unit that a text consists of, apart from brackets. It is null if the text holds anything else.</summary>
    public static Unit? Named(string text) =>
        Find($"({text})") is var (unit, place) && !Without($"({text})", place).Any(char.IsLetterOrDigit) ? unit : null;

    /// <summary>Finds a unit anywhere in a header, and its position.</summary>
    public static (Unit Unit, Range Place)? Find(string header)
    {
        var text = string.Concat(header.Take(200).Select(letter => char.ToLowerInvariant(letter)));
        var joined = string.Concat(text.Select(letter => letter is '_' or '-' or '·' or '⋅' or '*' or '.' or '/' ? ' ' : letter));
        foreach (var (spelling, unit) in Spellings)
        {
            if (!text.Contains(spelling[0]) || !text.Contains(spelling[^1]))
                continue;
            var searched = spelling.Contains('/') ? text : joined;
            for (var at = 0; (at = searched.IndexOf(spelling, at, StringComparison.Ordinal)) >= 0; at++)
            {
                var end = at + spelling.Length;
                if (!StandsApart(header, at, end) || EndsInAMeterNumber(header, end)
                    || (spelling.Length <= 2 && IsOnlyALabel(header, at, end, unit)))
                {
                    continue;
                }
                if (unit.IsElectrical && header[..at].AsSpan().ContainsAny("€$£¢"))
                    return (Other, at..end);
                var isMilli = header.AsSpan(at).StartsWith("mW") && unit.Scale == 1e3;
                return (isMilli ? new Unit($"m{unit.Name[1..]}", unit.Quantity, 1e-6) : unit, at..end);
            }
        }
        return null;
    }

    public static string Without(string header, Range place) => $"{header[..place.Start]} {header[place.End..]}";

    // A change of case also separates words, as in EnergyWh and powerkW.
    private static bool StandsApart(string text, int start, int end)
    {
        if (!char.IsLetter(text[start]) || text[start] > '\u2E80')
            return true;
        var startsWord = start == 0 || !char.IsLetter(text[start - 1]) || text[start - 1] > '\u2E80'
            || (char.IsLower(text[start - 1]) && (char.IsUpper(text[start]) || text.AsSpan(start).StartsWith("kW")));
        return startsWord && (end == text.Length || !char.IsLetter(text[end]) || (end - start > 2 && IsNewWord(text, end)));
    }

    // The meter m30 is not the unit m3, and kWh_M2 is meter M2 and not kWh/m². KWH_M2 is all capitals, so it is still read as per area.
    private static bool EndsInAMeterNumber(string text, int end) =>
        (char.IsDigit(text[end - 1]) && char.IsDigit(text.ElementAtOrDefault(end))) || text.AsSpan(..end) is [.., 'h', not '/', 'M', '2'];

    private static bool IsNewWord(string text, int at) => char.IsUpper(text[at]) && at + 1 < text.Length && char.IsLower(text[at + 1]);

    /// <summary>Whether a letter or two name a phase or a place, as in Energy (A), Wing W and Pump M3.</summary>
    private static bool IsOnlyALabel(string text, int start, int end, Unit unit)
    {
        if (!char.IsAsciiLetter(text[start]) || (unit.IsElectrical && end - start == 2))
            return false;
        var before = Keywords.Split(text[..start]);
        var isLast = !text[end..].Any(char.IsLetterOrDigit);
        var isBracketed = start > 0 && text[start - 1] is '(' or '[' && end < text.Length && text[end] is ')' or ']';
        if (before.Length == 0 && isLast)
            return end - start == 1 && !isBracketed && text[start] is not ('W' or 'V');
        if (unit == W)
        {
            return !isBracketed && !(Keywords.Power.AreIn(text) && !char.IsDigit(text.ElementAtOrDefault(end)))
                && (!isLast || Keywords.Place.Has(before[^1]) || text[start - 1] == '/');
        }
        if (unit.Quantity == Quantity.Temperature)
            return !Keywords.Temperature.AreIn(before) || !(isLast || isBracketed);
        var isSure = text.AsSpan(start..end) is "m3" or "m³" or "Hz" || (isBracketed && text.AsSpan(start..end) is "MJ" or "GJ");
        return !isSure && (!isBracketed || Keywords.Energy.AreIn(before) || Keywords.Power.AreIn(before) || Keywords.Place.AreIn(before));
    }
}
