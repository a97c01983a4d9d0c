using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Protocols.Mqtt;

/// <summary>Reads the files that <c>[mqtt]</c> names. A bad file causes a <see cref="FailureException"/> that names its key.</summary>
internal static class LoginFiles
{
    private const int MaxFileBytes = 1024 * 1024;

    public static string Password(string path) => Read(path, "password_file").TrimEnd('\r', '\n') is [_, ..] password
        ? password
        : throw new FailureException($"{path} is empty. Put the password in it, or check password_file under [mqtt].");

    public static X509Certificate2Collection Authorities(string path)
    {
        var problem = $"{path} holds no valid PEM certificate. Check ca_file under [mqtt].";
        var authorities = new X509Certificate2Collection();
        try
        {
            authorities.ImportFromPem(Read(path, "ca_file"));
        }
        catch (CryptographicException error)
        {
            throw new FailureException(problem, error);
        }
        return authorities.Count > 0 ? authorities : throw new FailureException(problem);
    }

    public static X509Certificate2 ClientCertificate(string certificatePath, string keyPath)
    {
        var certificate = Read(certificatePath, "cert_file");
        var key = Read(keyPath, "key_file");
        var problem = $"{certificatePath} holds no valid PEM certificate. Check cert_file under [mqtt].";
        try
        {
            X509Certificate2.CreateFromPem(certificate).Dispose();
            problem = $"{keyPath} is not the key of {certificatePath}, in PEM form with no passphrase. Check key_file under [mqtt].";
            return X509Certificate2.CreateFromPem(certificate, key);
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            throw new FailureException(problem, error);
        }
    }

    private static string Read(string path, string key)
    {
        try
        {
            return new FileInfo(path).Length <= MaxFileBytes
                ? File.ReadAllText(path)
                : throw new IOException("The file is larger than 1 MiB.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new FailureException($"Cannot read {path}: {error.Message} Check {key} under [mqtt].", error);
        }
    }
}
