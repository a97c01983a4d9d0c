using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Resampling;

/// <summary>Counts how often something happens in a file, so that it gets one warning and not one for each row.</summary>
internal sealed class Occurrences
{
    public int Count { get; private set; }

    public int FirstLine { get; private set; }

    public double Kwh { get; private set; }

    public void Add(int line, double kwh = 0)
    {
        if (Count == 0)
            FirstLine = line;
        Count++;
        Kwh += kwh;
    }

    public static Occurrences Of(IEnumerable<Occurrences> parts) => parts.Where(part => part.Count > 0).ToList() is [_, ..] all
        ? new() { Count = all.Sum(part => part.Count), FirstLine = all.Min(part => part.FirstLine), Kwh = all.Sum(part => part.Kwh) }
        : new();

    public void Warn(TableReport report, string message)
    {
        if (Count > 0)
            report.Warn(FirstLine, Count > 1 ? $"{message} This happens {Count} times in the file." : message);
    }
}
