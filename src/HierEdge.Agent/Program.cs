using System.Text;
using HierEdge.Agent.Commands;
using HierEdge.Agent.Commands.Printing;

// These streams drop what is written to a closed pipe, so `hieredge ... | head` ends quietly.
// The writers are never disposed, because that would print the half-written output of a failed command.
var utf8 = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
var terminal = new Terminal(
    new StreamWriter(Console.OpenStandardOutput(), utf8, bufferSize: 32 * 1024),
    TextWriter.Synchronized(new StreamWriter(Console.OpenStandardError(), utf8) { AutoFlush = true }),
    Console.OpenStandardInput())
{
    ErrorIsScreen = !Console.IsErrorRedirected,
    MeasureWidth = TerminalWidth.Measure,
};

using var signals = new StopSignals(terminal);
return await CommandLine.RunAsync(args, terminal, signals.Token);
