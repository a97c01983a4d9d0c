namespace HierEdge.Agent.Commands.Help;

/// <summary>The verbs that serve one task, with their heading in the help.</summary>
internal sealed record VerbGroup(string Heading, params Verb[] Verbs);
