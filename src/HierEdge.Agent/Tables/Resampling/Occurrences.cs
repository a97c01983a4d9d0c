using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Resampling;

/// <summary>Counts something that is worth one note, however often it happens.</summary>
internal sealed class Occurrences
{
    public int Count { get; private set; }

    public int FirstLine { get; private set; }

    public double Kwh { get; private set; }

    public void Add(int line, double kwh = 0) => (FirstLine, Count, Kwh) = (Count == 0 ? line : FirstLine, Count + 1, Kwh + kwh);

    public static Occurrences Of(IEnumerable<Occurrences> parts) => parts.Where(part => part.Count > 0).ToList() is [_, ..] all
        ? new() { Count = all.Sum(part => part.Count), FirstLine = all.Min(part => part.FirstLine), Kwh = all.Sum(part => part.Kwh) }
        : new();

    public void Note(TableReport report, string message)
    {
        if (Count > 0)
            report.Note(FirstLine, Count > 1 ? $"{message} ({Count} in all)." : $"{message}.");
    }
}
