using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Layouts;

/// <summary>Gathers what a file's numbers say about its decimal mark. 1,234 says nothing; 0,234 and 1.234,5 do.</summary>
internal sealed class DecimalEvidence
{
    private int points, commas;
    private bool hasHundreds, hasUngroupedThousands;
    private (int Line, string Cell)? doubtful;

    public bool IsSettled => points + commas > 0;

    public void Add(ReadOnlySpan<char> cell, int line)
    {
        if (!cell.ContainsAny('.', ','))
        {
            if (!cell.ContainsAnyExceptInRange('0', '9'))
                (hasHundreds, hasUngroupedThousands) = (hasHundreds || cell.Length == 3, hasUngroupedThousands || cell.Length > 3);
            return;
        }
        var (fitsPoint, fitsComma) = (NumberText.TryParse(cell, '.', out var byPoint), NumberText.TryParse(cell, ',', out var byComma));
        if (fitsPoint != fitsComma)
            (points, commas) = fitsPoint ? (points + 1, commas) : (points, commas + 1);
        else if (fitsPoint && byPoint != byComma)
            doubtful ??= (line, cell.ToString());
    }

    public char Decide(char separator, bool hasDottedDates, TableReport report)
    {
        if (IsSettled || doubtful is not var (line, cell))
            return commas > points ? ',' : '.';

        // Semicolons are used where the comma is the decimal mark. But 987 beside 1,234 looks like thousands.
        var mark = cell.Contains(',') ? ',' : '.';
        var isUsual = mark == ',' ? separator == ';' : separator != ';' || !hasDottedDates;
        if ((mark, separator) is ('.', ','))
            return mark;
        if (!isUsual || (hasHundreds && !hasUngroupedThousands))
        {
            throw report.Refuse(line, $"{TableReport.Quote(cell)} may have decimals or thousands, and no other number settles it. "
                + "Give --decimal point or --decimal comma.");
        }
        report.Note(line, $"{TableReport.Quote(cell)} is assumed to have decimals, not thousands. --decimal overrides this.");
        return mark;
    }
}
