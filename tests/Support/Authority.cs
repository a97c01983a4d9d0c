using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace HierEdge.TestSupport;

/// <summary>A private certificate authority, which writes what it issues as PEM files.</summary>
internal sealed class Authority : IDisposable
{
    private readonly TemporaryFolder folder = new();
    private readonly X509Certificate2 root;

    public Authority()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=Test authority", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        root = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-30), DateTimeOffset.UtcNow.AddDays(30));
        CaFile = folder.Write("ca.pem", root.ExportCertificatePem());
    }

    public string CaFile { get; }

    /// <summary>Mosquitto's settings for admitting only clients with a certificate of this authority.</summary>
    public string[] ClientsNeedCertificates => [$"cafile {CaFile}", "require_certificate true", "use_identity_as_username true"];

    /// <summary>Mosquitto's settings for a certificate of its own, by default for 127.0.0.1.</summary>
    public string[] BrokerSettings(string? otherHost = null, int daysLeft = 10)
    {
        var (certificate, key) = IssueForServer("broker", otherHost, daysLeft);
        return [$"certfile {certificate}", $"keyfile {key}"];
    }

    /// <summary>By default for 127.0.0.1.</summary>
    public (string Certificate, string Key) IssueForServer(string name, string? otherHost = null, int daysLeft = 10)
    {
        var names = new SubjectAlternativeNameBuilder();
        if (otherHost is null)
            names.AddIpAddress(IPAddress.Loopback);
        else
            names.AddDnsName(otherHost);
        return Issue(name, daysLeft, names.Build());
    }

    /// <summary>A client that trusts only this authority.</summary>
    public HttpClient CreateClient() => new(new SocketsHttpHandler { SslOptions = { CertificateChainPolicy = Trust() } });

    public X509ChainPolicy Trust()
    {
        var policy = new X509ChainPolicy { TrustMode = X509ChainTrustMode.CustomRootTrust, RevocationMode = X509RevocationMode.NoCheck };
        policy.CustomTrustStore.Add(root);
        return policy;
    }

    /// <summary>Like <see cref="IssueForServer"/>, through an intermediate authority whose certificate follows in the same file.</summary>
    public (string Certificate, string Key) IssueChain(string name)
    {
        var (from, until) = (DateTimeOffset.UtcNow.AddDays(-10), DateTimeOffset.UtcNow.AddDays(10));
        using var middleKey = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var middleRequest = new CertificateRequest("CN=Test intermediate", middleKey, HashAlgorithmName.SHA256);
        middleRequest.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        using var middle = middleRequest.Create(root, from, until, [2]);
        using var key = RSA.Create(2048);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        using var issued = request.Create(middle.SubjectName, X509SignatureGenerator.CreateForECDsa(middleKey), from, until, [3]);
        var chain = $"{issued.ExportCertificatePem()}\n{middle.ExportCertificatePem()}\n";
        return (folder.Write($"{name}.pem", chain), folder.Write($"{name}.key", key.ExportRSAPrivateKeyPem()));
    }

    public (string Certificate, string Key) Issue(string name, int daysLeft = 10, X509Extension? hostNames = null)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        if (hostNames is not null)
            request.CertificateExtensions.Add(hostNames);
        using var issued = request.Create(root, DateTimeOffset.UtcNow.AddDays(-10), DateTimeOffset.UtcNow.AddDays(daysLeft), [1]);
        return (folder.Write($"{name}.pem", issued.ExportCertificatePem()), folder.Write($"{name}.key", key.ExportPkcs8PrivateKeyPem()));
    }

    public void Dispose()
    {
        root.Dispose();
        folder.Dispose();
    }
}
