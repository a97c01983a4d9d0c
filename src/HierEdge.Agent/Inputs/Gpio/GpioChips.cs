using HierEdge.Agent.Platform;
using HierEdge.Agent.Platform.Disk;

namespace HierEdge.Agent.Inputs.Gpio;

/// <summary>The machine's GPIO chips. Their numbers change between kernels, so they are found by label.</summary>
/// <param name="Found">The chips that could be opened.</param>
/// <param name="Problems">The cause and the remedy for each chip that could not be opened.</param>
internal sealed record GpioChips(IReadOnlyList<GpioChip> Found, IReadOnlyList<string> Problems)
{
    public static GpioChips Scan(string folder = "/dev")
    {
        List<GpioChip> found = [];
        List<string> problems = [];
        // Raspberry Pi OS links gpiochip4 to gpiochip0 for old programs.
        var devices = new DirectoryInfo(folder).GetFiles("gpiochip*").Where(device => device.LinkTarget is null);
        foreach (var path in devices.Select(device => device.FullName).OrderBy(path => path.Length).ThenBy(path => path))
        {
            try
            {
                found.Add(GpioChip.At(path));
            }
            catch (IOException error)
            {
                problems.Add(error.HResult is Libc.AccessDenied or Libc.NotPermitted
                    ? $"no permission to open {path}. {Remedy.ForDevice("gpio")}"
                    : $"{error.Message}. Check the chip's driver in the kernel log.");
            }
        }
        return new GpioChips(found, problems);
    }

    /// <summary>Finds the chip with a label. Null asks for the board's header, or else the only chip.</summary>
    /// <exception cref="IOException">The message gives the cause and the remedy.</exception>
    public GpioChip Find(string? label)
    {
        var labels = label is null ? HeaderPins.Labels : [label];
        if (labels.SelectMany(wanted => Found.Where(chip => chip.Label == wanted)).FirstOrDefault() is { } match)
            return match;
        if (Problems.Count > 0)
            throw new IOException(Problems[0]);
        if (label is null && Found is [var only])
            return only;

        var choices = string.Join(", ", Found.Select(chip => $"\"{chip.Label}\""));
        throw new IOException(
            Found.Count == 0 ? "there is no GPIO chip (/dev/gpiochip*). In a container or service, allow the device."
            : label is null ? $"cannot tell which GPIO chip is the board's header. Set chip to one of {choices}."
            : $"no GPIO chip has the label \"{label}\". Set chip to one of {choices}.");
    }
}
