using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Outputs;

/// <summary>Reads a token, an address or a key. No message quotes what the file holds.</summary>
internal static class SecretFile
{
    private const int MaxChars = 64 * 1024;

    /// <param name="path">The file.</param>
    /// <param name="key">What names it, such as "token_file under [http]".</param>
    /// <exception cref="FailureException">The file cannot be read, or is too large.</exception>
    public static string Read(string path, string key)
    {
        try
        {
            using var reader = new StreamReader(path);
            var buffer = new char[Math.Min(MaxChars, reader.BaseStream.CanSeek ? reader.BaseStream.Length : MaxChars) + 1];
            var length = reader.ReadBlock(buffer);
            return length < buffer.Length ? new string(buffer, 0, length).Trim() : throw new IOException("It is larger than 64 KiB.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new FailureException($"Cannot read {path}: {error.Message} Check {key}.", error);
        }
    }
}
