namespace HierEdge.Agent.Platform;

/// <summary>Bad usage, configuration or input: exit code 2. The message names the file, line or key, and the remedy.</summary>
internal sealed class InputException(string message, Exception? cause = null) : Exception(message, cause)
{
    /// <summary>Calls the library, which refuses unfit input with an <see cref="ArgumentException"/> worded for users.</summary>
    public static T IfRefused<T>(Func<T> call)
    {
        try
        {
            return call();
        }
        catch (ArgumentException refusal)
        {
            throw new InputException(refusal.Message, refusal);
        }
    }
}
