using System.Globalization;

namespace HierEdge.Agent.Commands.Printing;

/// <summary>The number of columns that help is wrapped to.</summary>
internal static class TerminalWidth
{
    public const int Default = 80;
    public const int Min = 40;

    public static int Measure() =>
        Choose(Environment.GetEnvironmentVariable("COLUMNS"), Console.IsOutputRedirected ? null : Console.WindowWidth);

    /// <summary>COLUMNS comes before the window's own width. A serial console reports a width of zero, which means unknown.</summary>
    public static int Choose(string? columnsVariable, int? windowWidth)
    {
        if (int.TryParse(columnsVariable, CultureInfo.InvariantCulture, out var columns) && columns > 0)
            return Math.Max(Min, columns);
        return windowWidth > 0 ? Math.Max(Min, windowWidth.Value) : Default;
    }
}
