using System.CommandLine;
using System.Runtime.CompilerServices;

namespace HierEdge.Agent.Commands.Help;

/// <summary>The command lines shown at the foot of <c>--help</c>. The root shows the first of each verb.</summary>
internal static class Examples
{
    private static readonly ConditionalWeakTable<Command, string[]> ByCommand = [];

    public static Command WithExamples(this Command command, params string[] commandLines)
    {
        ByCommand.AddOrUpdate(command, commandLines);
        return command;
    }

    public static string[] Of(Command command) => ByCommand.TryGetValue(command, out var commandLines) ? commandLines : [];

    public static void Write(TextWriter writer, Command command)
    {
        if (Of(command).Length > 0)
            writer.WriteLine("Examples:");
        foreach (var commandLine in Of(command))
            writer.WriteLine($"  {commandLine}");
    }
}
