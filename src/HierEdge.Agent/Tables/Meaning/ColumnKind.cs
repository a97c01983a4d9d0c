using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Agent.Tables.Meaning;

/// <summary>How strongly the words around a column say that it is a meter, from weakest to strongest.</summary>
internal enum Evidence { None, Name, Title, Unit }

/// <summary>What a column holds, judged by its title and the other words that describe it.</summary>
internal sealed record ColumnKind(Unit? Unit, bool IsElectricity, bool IsTemperature, bool SaysPower, bool SaysRegister, bool SaysExport)
{
    public Evidence Evidence { get; private init; }

    /// <summary>Judges a column by its title and other descriptions. If several of them name a unit, the last one wins.</summary>
    public static ColumnKind Of(params string[] parts)
    {
        var unit = parts.Reverse().Select(part => Unit.Find(part)?.Unit).FirstOrDefault(found => found is not null);
        string[] words = [.. parts.SelectMany(Keywords.SplitTitle)];

        // After a number, "min" means minutes and not a minimum.
        words = [.. words.Where((word, index) => word != "min" || index == 0 || !char.IsAsciiDigit(words[index - 1][0]))];
        var isLoad = Keywords.Load.AreIn(words);
        var saysEnergy = Keywords.Energy.AreIn(words);
        var isTemperature = unit is null ? Keywords.Temperature.AreIn(words) && !saysEnergy : unit.Quantity == Quantity.Temperature;
        var isElectricity = !isTemperature && unit?.IsElectrical != false && !IsSomethingElse(words, unit, isLoad, saysEnergy)
            && !parts.Any(part => ObisQuantity(part) is >= '3' and <= '8');
        return new ColumnKind(
            unit,
            isElectricity,
            isTemperature,
            SaysPower: Keywords.Power.AreIn(words) && !saysEnergy && !isLoad && !parts.Any(part => part.Contains('/')),
            SaysRegister: Keywords.Register.AreIn(words) || parts.Any(part => part.Contains("1.8.") || part.Contains("2.8.")),
            SaysExport: Keywords.Export.AreIn(words) || parts.Any(part => ObisQuantity(part) == '2'))
        {
            Evidence = unit is { IsElectrical: true } ? Evidence.Unit
                : Keywords.NameAConsumer(words) && !words.Any(Keywords.Electricity.Has) ? Evidence.Name
                : saysEnergy || Keywords.Power.AreIn(words) || Keywords.Demand.AreIn(words) || Keywords.Register.AreIn(words)
                    || words is ["units"] || Keywords.Export.AreIn(words)
                    || (Keywords.Value.AreIn(words) && !words.Contains("state")) ? Evidence.Title
                : Keywords.Reading.AreIn(words) || words.Contains("import") || parts.Any(IsPath) ? Evidence.Name
                : Evidence.None,
        };
    }

    public static bool IsPath(string text) => text.Contains('/') && NodePath.IsValid(text) && text.Any(char.IsLower);

    /// <summary>In an OBIS code such as 1-1:5.29.0, the quantity 2 is export, and 3 to 8 are reactive energy.</summary>
    private static char? ObisQuantity(string text) => text.Split(':') is [[.., '1', '-', _], [var digit, '.', ..], ..] ? digit : null;

    private static bool IsSomethingElse(string[] words, Unit? unit, bool isLoad, bool saysEnergy)
    {
        bool IsFuel(string word) => word is "gas" or "gaz" or "steam" or "thermal" or "water" or "wasser" or "eau" or "acqua" or "agua"
            or "metano" or "plyn" or "aardgas";

        // Next to a word for energy, these words only say which energy: "energy day rate", "current consumption", "meter no 2".
        bool OnlyQualifies(string word) => word is "tariff" or "tarif" or "rate" or "current" or "day" or "hour" or "no" or "nr" or "number"
            or "id" or "row" or "table" or "wind" or "minute" or "week" or "month" or "year";
        var isNumbered = words.Length > 1 && words[^1].All(char.IsAsciiDigit);
        var isUse = saysEnergy || isNumbered || Keywords.Power.AreIn(words) || Keywords.Export.AreIn(words);
        return words.Any(word => !(isLoad && IsFuel(word)) && (Keywords.NeverElectricity.Has(word)
            || (unit is null && !(isUse && OnlyQualifies(word)) && (Keywords.OtherMeasure.Has(word) || Keywords.Remark.Has(word)))));
    }
}
