namespace HierEdge.Agent.Commands.Help;

/// <summary>A heading of a help page, and under it verbs or options with their descriptions.</summary>
internal sealed record HelpSection(string Heading, IReadOnlyList<(string Term, string Text)> Rows);
