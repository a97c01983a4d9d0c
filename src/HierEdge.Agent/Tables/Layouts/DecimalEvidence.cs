using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Layouts;

/// <summary>Gathers what a file's numbers say about its decimal mark. 1,234 fits either mark, but 0,234 and 1.234,5 fit only one.</summary>
internal sealed class DecimalEvidence
{
    private int points, commas;
    private bool hasHundreds, hasUngroupedThousands;
    private (int Line, string Cell)? firstAmbiguous;

    public bool IsSettled => points + commas > 0;

    public void Add(ReadOnlySpan<char> cell, int line)
    {
        if (!cell.ContainsAny('.', ','))
        {
            if (!cell.ContainsAnyExceptInRange('0', '9'))
            {
                hasHundreds |= cell.Length == 3;
                hasUngroupedThousands |= cell.Length > 3;
            }
            return;
        }
        var fitsPoint = NumberText.TryParse(cell, '.', out var byPoint);
        var fitsComma = NumberText.TryParse(cell, ',', out var byComma);
        if (fitsPoint && !fitsComma)
            points++;
        else if (fitsComma && !fitsPoint)
            commas++;
        else if (fitsPoint && byPoint != byComma)
            firstAmbiguous ??= (line, cell.ToString());
    }

    public char Decide(char separator, bool hasDottedDates, TableReport report)
    {
        if (IsSettled || firstAmbiguous is not var (line, cell))
            return commas > points ? ',' : '.';

        // Files with semicolons usually have decimal commas. But if a file has both 987 and 1,234, the comma may well mark thousands.
        var mark = cell.Contains(',') ? ',' : '.';
        var isUsual = mark == ',' ? separator == ';' : separator != ';' || !hasDottedDates;
        if ((mark, separator) is ('.', ','))
            return mark;
        if (!isUsual || (hasHundreds && !hasUngroupedThousands))
        {
            throw report.Refuse(line, $"the '{mark}' in {TableReport.Quote(cell)} may mark decimals or thousands, and no other number "
                + "shows which. Give --decimal point or --decimal comma.")
                .With(new("If a point marks decimals", "--decimal", "point"), new("If a comma marks decimals", "--decimal", "comma"));
        }
        report.Warn(line, $"the '{mark}' in {TableReport.Quote(cell)} is assumed to mark decimals, not thousands. "
            + $"If that is wrong, give --decimal {(mark == ',' ? "point" : "comma")}.");
        return mark;
    }
}
