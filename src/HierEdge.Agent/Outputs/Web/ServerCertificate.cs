using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Outputs.Web;

/// <summary>The certificate that new connections get. While its files are wrong, the last good one stays in use.</summary>
internal sealed class ServerCertificate(CertificateFiles files, TimeProvider time, ILog? log = null)
{
    private static readonly TimeSpan CheckInterval = TimeSpan.FromMinutes(1);

    private readonly Lock gate = new();
    private (string Certificates, string Key) loaded;
    private volatile SslStreamCertificateContext? current;

    /// <exception cref="FailureException">None was loaded yet, and the files cannot be used.</exception>
    public SslStreamCertificateContext Current => current ?? Refresh();

    /// <summary>Loads renewed files. It fails while they are wrong or expired, so that the status says so.</summary>
    public async Task WatchAsync(CancellationToken stopping)
    {
        await Task.Yield();
        do
        {
            Check();
        }
        while (await time.PauseAsync(CheckInterval, stopping));
    }

    /// <exception cref="FailureException">The files cannot be used, or the certificate has expired.</exception>
    public void Check()
    {
        var end = Refresh().TargetCertificate.NotAfter.ToUniversalTime();
        if (end < time.GetUtcNow())
            throw new FailureException($"The certificate in {files.CertFile} expired at {end:yyyy-MM-dd HH:mm} UTC. Renew it.");
    }

    private SslStreamCertificateContext Refresh()
    {
        lock (gate)
        {
            var certificates = SecretFile.Read(files.CertFile, "cert_file under [http]");
            var key = SecretFile.Read(files.KeyFile, "key_file under [http]");
            if (current is { } same && (certificates, key) == loaded)
                return same;
            var next = Parse(certificates, key);
            if (current is not null)
                log?.Info($"The status page now uses the renewed certificate in {files.CertFile}.");
            loaded = (certificates, key);
            return current = next;
        }
    }

    private SslStreamCertificateContext Parse(string certificates, string key)
    {
        var problem = $"{files.CertFile} holds no valid PEM certificate. Check cert_file under [http].";
        try
        {
            var chain = new X509Certificate2Collection();
            chain.ImportFromPem(certificates);
            if (chain.Count == 0)
                throw new FailureException(problem);
            problem = $"{files.KeyFile} is not the key of the first certificate in {files.CertFile}, in PEM form with no passphrase. "
                + "Check key_file under [http].";
            return SslStreamCertificateContext.Create(X509Certificate2.CreateFromPem(certificates, key), chain, offline: true);
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            throw new FailureException(problem, error);
        }
    }
}
