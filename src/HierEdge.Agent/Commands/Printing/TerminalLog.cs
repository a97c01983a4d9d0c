using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Commands.Printing;

/// <summary>The agent's log, on standard error. It has no timestamps, because the journal adds its own.</summary>
internal sealed class TerminalLog(Terminal terminal, bool isQuiet = false) : ILog
{
    // Under systemd, the journal reads the prefix <4> as the priority of a warning.
    private readonly bool isJournal = Environment.GetEnvironmentVariable("JOURNAL_STREAM") is not null
        && Environment.GetEnvironmentVariable("NOTIFY_SOCKET") is not null;

    public void Info(string message)
    {
        if (!isQuiet)
            terminal.Note(message);
    }

    public void Warning(string message) => terminal.Note(isJournal ? $"<4>{message}" : $"warning: {message}");
}
