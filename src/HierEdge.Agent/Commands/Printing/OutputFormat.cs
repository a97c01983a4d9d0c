namespace HierEdge.Agent.Commands.Printing;

internal enum OutputFormat
{
    Table,
    Csv,
    Json,
}
