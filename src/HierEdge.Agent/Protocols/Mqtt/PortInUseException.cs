namespace HierEdge.Agent.Protocols.Mqtt;

/// <summary>Another program listens on the port. The caller knows which flag or key chooses another.</summary>
internal sealed class PortInUseException(int port, Exception cause) : Exception($"Port {port} is already in use.", cause)
{
    public int Port => port;
}
