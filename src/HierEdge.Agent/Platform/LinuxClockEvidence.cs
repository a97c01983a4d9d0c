using System.Globalization;

namespace HierEdge.Agent.Platform;

internal sealed class LinuxClockEvidence : IClockEvidence
{
    private const string HardwareClockPath = "/sys/class/rtc/rtc0/since_epoch";

    // Without the kernel's id, every start has to count as a new boot.
    public string BootId { get; } = Read("/proc/sys/kernel/random/boot_id") ?? Guid.NewGuid().ToString();

    public bool IsSynchronised() => OperatingSystem.IsLinux() && Libc.IsClockSynchronised();

    public DateTimeOffset? ReadHardwareClock() =>
        uint.TryParse(Read(HardwareClockPath), CultureInfo.InvariantCulture, out var seconds)
            ? DateTimeOffset.FromUnixTimeSeconds(seconds)
            : null;

    private static string? Read(string path)
    {
        try
        {
            return File.Exists(path) ? File.ReadAllText(path).Trim() : null;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // A clock whose battery ran flat refuses to be read.
            return null;
        }
    }
}
