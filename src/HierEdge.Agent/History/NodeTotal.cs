namespace HierEdge.Agent.History;

/// <summary>A node's lifetime energy. Only a node with a signed meter in it has an export total.</summary>
internal readonly record struct NodeTotal(string Node, double ImportKwh, double? ExportKwh);
