namespace HierEdge.Agent.Commands.Printing;

/// <summary>A bar on one line of a screen. Disposing wipes it, and later reports from work that is still stopping are ignored.</summary>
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
            if (isWiped || line == shown)
                return;
            shown = line;
            screen.Write($"\r{line}");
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
