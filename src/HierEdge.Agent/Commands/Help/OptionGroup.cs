namespace HierEdge.Agent.Commands.Help;

/// <summary>The task that an option helps with. A verb's help lists its groups in this order.</summary>
internal enum OptionGroup
{
    Site,
    Ports,
    Period,
    Method,
    Conditions,
    Comparison,
    Changes,
    Printing,
    Reading,

    /// <summary>Options that were given no group. Only <c>--help</c> and <c>--version</c> belong here.</summary>
    Other,
}
