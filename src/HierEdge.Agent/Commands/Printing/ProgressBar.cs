namespace HierEdge.Agent.Commands.Printing;

/// <summary>A bar on one line of a screen. Disposing wipes it for good, even if the work that reports to it is still stopping.</summary>
internal sealed class ProgressBar(TextWriter screen) : IProgress<double>, IDisposable
{
    private const int Cells = 30;

    private readonly Lock gate = new();
    private string shown = "";
    private bool isWiped;

    public void Report(double share)
    {
        var line = $"[{new string('#', (int)(share * Cells)),-Cells}] {(int)(share * 100),3}%";
        lock (gate)
        {
            if (!isWiped && line != shown)
                screen.Write($"\r{shown = line}");
        }
    }

    public void Dispose()
    {
        lock (gate)
        {
            if (!isWiped && shown.Length > 0)
                screen.Write($"\r{new string(' ', shown.Length)}\r");
            isWiped = true;
        }
    }
}
