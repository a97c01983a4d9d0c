using System.Text;

namespace HierEdge.Agent.Tables.Vocabulary;

/// <summary>What the user says about a table that the file does not say itself. Null leaves it to the evidence in the file.</summary>
internal sealed record TableOptions
{
    /// <summary>The zone of timestamps that carry no offset.</summary>
    public TimeZoneInfo TimeZone { get; init; } = TimeZoneInfo.Utc;

    /// <summary>Whether the details of how the file was read are replaced by a short summary. Warnings are always printed.</summary>
    public bool FoldsNotes { get; init; }

    /// <summary>Whether each meter gets a note that says why it is one.</summary>
    public bool ExplainsColumns { get; init; }

    /// <summary>Whether exported energy is left out beside use, because the columns will be added up.</summary>
    public bool LeavesOutExport { get; init; }

    /// <summary>The meters of the site that the table is for. A column with such a name keeps it.</summary>
    public HashSet<string> SiteNodes { get; init; } = [];

    /// <summary>Whether the columns are nodes and not meters, so that no <c>other</c> is derived or reserved.</summary>
    public bool ListsEveryNode { get; init; }

    /// <summary><see cref="ValueKind.Temperature"/> asks for the weather: one column of °C, in place of the meters.</summary>
    public ValueKind? Values { get; init; }

    /// <summary>Checks each temperature before it is averaged, and returns NaN for one that is to be left out.</summary>
    public Func<double, double> ScreenCelsius { get; init; } = celsius => celsius;

    public Unit? Unit { get; init; }

    public StampSide? Stamps { get; init; }

    public DateOrder? Dates { get; init; }

    public char? DecimalMark { get; init; }

    public DuplicateRule? Duplicates { get; init; }

    public Encoding? Encoding { get; init; }

    /// <summary>The name or the number of the sheet to read from a workbook.</summary>
    public string? Sheet { get; init; }

    /// <summary>The only columns to read, each with its node if it is renamed. Empty means every column of electricity.</summary>
    public IReadOnlyList<(string Header, string? Node)> Columns { get; init; } = [];

    /// <summary>Is told of each column of hours that is read: a header that picks only it in <see cref="Columns"/>, and its node.</summary>
    public Action<string, string>? OnColumn { get; init; }
}

internal enum ValueKind { Energy, Power, Register, Temperature }

/// <summary>The end of its interval that a timestamp names.</summary>
internal enum StampSide { Start, End }

internal enum DateOrder { Dmy, Mdy, Ymd }

/// <summary>What to do with rows that give one time different values.</summary>
internal enum DuplicateRule { First, Last, Sum }
