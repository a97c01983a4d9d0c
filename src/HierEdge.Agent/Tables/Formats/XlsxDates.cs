using System.Globalization;
using System.Xml;
using HierEdge.Agent.Tables.Cells;

namespace HierEdge.Agent.Tables.Formats;

/// <summary>
/// Finds the dates in a workbook. They are stored as numbers of days, and only a cell's style says that its number is a date.
/// </summary>
internal sealed class XlsxDates
{
    private readonly List<StyleKind> styles = [];

    private enum StyleKind { Number, Date, Time }

    public bool CountFrom1904 { get; set; }

    public void ReadStyles(IEnumerable<XmlReader> elements)
    {
        Dictionary<int, StyleKind> custom = [];
        var list = "";
        foreach (var xml in elements)
        {
            list = xml.Depth == 1 ? xml.LocalName : list;
            _ = int.TryParse(xml["numFmtId"], CultureInfo.InvariantCulture, out var format);
            if ((list, xml.LocalName) is ("numFmts", "numFmt"))
                custom[format] = OfCode(xml["formatCode"] ?? "");
            else if ((list, xml.LocalName) is ("cellXfs", "xf"))
                styles.Add(custom.GetValueOrDefault(format, OfBuiltIn(format)));
        }
    }

    /// <summary>The cell in ISO 8601, or null if it is a plain number.</summary>
    public string? Format(double days, string? style)
    {
        _ = int.TryParse(style, CultureInfo.InvariantCulture, out var index);
        if ((uint)index >= styles.Count || styles[index] == StyleKind.Number || days is not (>= 0 and < 2_950_000))
            return null;

        var seconds = (long)Math.Round(days * 86_400);
        if (days < 2 && (styles[index] == StyleKind.Time || !CountFrom1904))
            return $"{seconds / 3600:00}:{seconds / 60 % 60:00}:{seconds % 60:00}";
        var clock = (CountFrom1904 ? new DateTime(1904, 1, 1) : NumericStamp.ExcelEpoch).AddSeconds(seconds);
        return clock.ToString(seconds % 86_400 == 0 ? "yyyy-MM-dd" : "s", CultureInfo.InvariantCulture);
    }

    private static StyleKind OfBuiltIn(int format) => format switch
    {
        (>= 18 and <= 21) or (>= 45 and <= 47) or 32 or 33 => StyleKind.Time,
        (>= 14 and <= 22) or (>= 27 and <= 36) or (>= 50 and <= 58) => StyleKind.Date,
        _ => StyleKind.Number,
    };

    private static StyleKind OfCode(string code)
    {
        // Quoted text, escaped letters, colours and locales are skipped, so that the h in 0.0 "kWh" is not taken for hours.
        var kind = StyleKind.Number;
        for (var at = 0; at < code.Length; at++)
        {
            if (code[at] is '"' or '[' && !code.AsSpan(at).StartsWith("[h", StringComparison.OrdinalIgnoreCase))
                at = code.IndexOf(code[at] == '"' ? '"' : ']', at + 1) is > 0 and var end ? end : code.Length;
            else if (code[at] is '\\' or '_' or '*')
                at++;
            else if (code[at] is 'y' or 'Y' or 'd' or 'D')
                return StyleKind.Date;
            else if (code[at] is 'h' or 'H')
                kind = StyleKind.Time;
            else if (code[at] is '0' or '#' && kind == StyleKind.Number)
                return kind;
        }
        return kind;
    }
}
