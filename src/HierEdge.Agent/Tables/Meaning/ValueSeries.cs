using HierEdge.Agent.Tables.Layouts;
using HierEdge.Agent.Tables.Rows;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Meaning;

/// <summary>One meter's numbers in a file: a value column within a group of rows.</summary>
/// <param name="Group">The rows that hold the series.</param>
/// <param name="ValueIndex">The series' index among a row's values.</param>
/// <param name="Column">The column that holds the series.</param>
/// <param name="Name">The meter's name in the file.</param>
/// <param name="ColumnKind">What the titles say that the series holds.</param>
/// <param name="Trend">How the series' numbers move.</param>
internal sealed record ValueSeries(RowGroup Group, int ValueIndex, TableColumn Column, string Name, ColumnKind ColumnKind, ValueTrend Trend)
{
    public string Label => Name.Length > 0 ? TableReport.Quote(Name) : Column.Title.Length > 0 ? Column.Label : "the meter";

    public string LabelWithNumber => $"{Label} in column {Column.Index + 1}{(Group.Unit.Length > 0 ? $" ({Group.Unit})" : "")}";

    public ValueShape Shape { get; init; }

    public Evidence Evidence { get; init; }

    /// <summary>Why the series may not be a meter of its own. A table is refused while one of its series has a doubt.</summary>
    public string? Doubt { get; init; }

    /// <summary>The node path, which is empty until one is assigned.</summary>
    public string Node { get; init; } = "";

    public ValueKind Kind { get; init; }

    public Unit Unit { get; init; } = Unit.Kwh;

    /// <summary>What the numbers are, as notes word it.</summary>
    public string ValuesInWords => Kind switch
    {
        ValueKind.Power => $"power in {Unit.Name}",
        ValueKind.Register => $"a cumulative register in {Unit.Name}",
        ValueKind.Temperature => $"{Label} in {Unit.Name}",
        _ => $"{Unit.Name} per interval",
    };

    public bool IsSameAs(ValueSeries other) => Group == other.Group && ValueIndex == other.ValueIndex;

    /// <summary>How far the rounding of the numbers can move the energy of an hour, a day or a month.</summary>
    public double RoundingKwh(double rowsPerStep) =>
        Shape.Resolution / 2 * Unit.Scale * Kind switch { ValueKind.Energy => rowsPerStep, ValueKind.Register => 2, _ => 1 };

    public static List<ValueSeries> AllIn(RowStatistics statistics)
    {
        var roles = statistics.Roles;
        var groups = statistics.Reader.Groups.All;

        // A name that is the same in every row tells no meters apart, so it is used only if there is no other name.
        int[] names = [.. Enumerable.Range(0, roles.Names.Length)
            .Where(name => groups.Any(group => group.Names[name] != groups[0].Names[name]))];
        if (names.Length == 0 && roles.Names.Length > 0 && roles.Values.Length == 1)
            names = [0];

        // A column of units applies to columns of electricity, and not to a cost or an account number. If no title suggests electricity,
        // it applies to the nearest column of numbers.
        var byTitle = Array.ConvertAll(roles.Values, column => ColumnKind.Of(column.Title, column.Detail));
        var electricityColumns = Enumerable.Range(0, byTitle.Length)
            .Count(index => byTitle[index].IsElectricity && statistics.Groups.Exists(each => each.Trends[index].Count > 0));
        var besideUnit = electricityColumns > 0
            ? null
            : roles.Values.MinBy(column => Math.Abs(column.Index + 0.1 - (roles.UnitColumn?.Index ?? 0)));

        var otherMedia = OfOtherMedia(statistics.Reader.Groups, roles);
        List<ValueSeries> all = [];
        foreach (var (group, groupStatistics) in groups.Zip(statistics.Groups))
        {
            string[] own = [.. names.Select(name => group.Names[name]).Where(name => name.Length > 0)];
            string[] describing = [.. group.Names.Where(name => own.Contains(name) || Unit.Find(name) is ({ IsElectrical: true }, _))];
            foreach (var (index, titled) in roles.Values.Index())
            {
                var column = group.Columns[index] ?? titled;
                var ownKind = column == titled ? byTitle[index] : ColumnKind.Of(column.Title, column.Detail);
                var hasUnit = group.Unit.Length > 0 && (titled == besideUnit || ownKind is { IsElectricity: true, Unit: null });
                var kind = hasUnit ? ColumnKind.Of([.. describing, column.Title, column.Detail, $"({group.Unit})"])
                    : describing.Length > 0 && (ownKind.IsElectricity || roles.Values.Length == 1)
                        ? ColumnKind.Of([.. describing, column.Title, column.Detail])
                        : ownKind;
                if (otherMedia.Contains(group) || (hasUnit && Unit.Find($"({group.Unit})") is null))
                    kind = kind with { IsElectricity = false };

                var title = column.Title.Length > 0 || roles.Values.Length == 1 ? column.Title : $"column{column.Index + 1}";
                var isLeftOut = roles.Values.Length > 1 && (!kind.IsElectricity || groupStatistics.Trends[index].Count == 0);
                var needsTitle = own.Length == 0 || electricityColumns > 1 || isLeftOut;
                var name = string.Join('/', needsTitle ? own.Append(title) : own);
                all.Add(new ValueSeries(group, index, column, name, kind, groupStatistics.Trends[index])
                {
                    Shape = groupStatistics.Shapes[index],

                    // A row's name and unit are evidence for one of its numbers, but do not say for which.
                    Evidence = (roles.Values.Length == 1 ? kind : ownKind).Evidence,
                });
            }
        }
        return WithChannelCodes(all);
    }

    /// <summary>
    /// Suppliers name channels with two letters. Beside AI (active import), AE is export, and RI and RE are reactive. In Spain, AE is the
    /// import and AS is the export.
    /// </summary>
    private static List<ValueSeries> WithChannelCodes(List<ValueSeries> all)
    {
        var codes = all.ConvertAll(series => Keywords.Split(NodeNames.WithoutUnit(series.Name).Split('/')[^1]) is [var code] ? code : "");
        var import = codes.Contains("ai") ? "ai" : codes.Contains("ae") ? "ae" : "";
        return [.. all.Zip(codes, (series, code) => (import, code) switch
        {
            ("ai", "ri" or "re") => series with { ColumnKind = series.ColumnKind with { IsElectricity = false } },
            ("ai", "ae") or ("ae", "as") => series with { ColumnKind = series.ColumnKind with { SaysExport = true } },
            _ => series,
        })];
    }

    /// <summary>The groups whose rows are described as gas or the like, or as something else where others are as electricity.</summary>
    private static HashSet<RowGroup> OfOtherMedia(RowGroups groups, ColumnRoles roles)
    {
        HashSet<RowGroup> others = [];
        foreach (var (index, column) in roles.Names.Index())
        {
            // Beside "Lights", the name "Hot water" is a load. Beside "Electricity" it is another medium.
            var namesMedia = Keywords.Kind.AreIn(column.Title) || groups.All.Exists(group =>
                Keywords.Electricity.AreIn(group.Names[index]) || Keywords.Energy.AreIn(group.Names[index]));
            others.UnionWith(groups.All.Where(group => namesMedia && Keywords.NameAnotherMedium(group.Names[index])));
        }
        foreach (var (index, column) in groups.Descriptions.Columns.Index())
        {
            var byCell = groups.All.ToLookup(group => group.Descriptions[index]);
            var isKind = Keywords.Kind.AreIn(column.Title);
            var namesElectricity = byCell.Any(cell => Keywords.Split(cell.Key) is [var word] && Keywords.Electricity.Has(word));
            others.UnionWith(byCell
                .Where(cell => Keywords.NameAnotherMedium(cell.Key) ? isKind || byCell.Count > 1
                    : namesElectricity && cell.Key.Length > 0 && !Keywords.Electricity.AreIn(cell.Key)
                        && !Keywords.NameAConsumer(Keywords.Split(cell.Key)))
                .SelectMany(cell => cell));
        }
        return others;
    }
}
