namespace HierEdge.Agent.Commands.Printing;

internal static class ExitCode
{
    public const int Success = 0;

    /// <summary>The input was right, but the work could not be done.</summary>
    public const int Failed = 1;

    /// <summary>The command line, the site file or a table is wrong.</summary>
    public const int BadInput = 2;
}
