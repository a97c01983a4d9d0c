using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Inputs.Gpio;

/// <summary>One GPIO chip of the kernel, such as /dev/gpiochip0.</summary>
internal sealed record GpioChip(string Path, string Label, int Lines)
{
    public static unsafe GpioChip At(string path)
    {
        using var device = Libc.Open(path, writable: true);
        var info = default(GpioAbi.ChipInfo);
        return GpioAbi.Try(device, GpioAbi.Call.ChipInfo, &info)
            ? new GpioChip(path, GpioAbi.Text(info.Label), info.Lines)
            : throw Libc.Failure($"cannot read the label of {path}");
    }

    /// <summary>Looks at a line without claiming it.</summary>
    public unsafe LineState StateOf(int line)
    {
        CheckHas(line);
        using var device = Libc.Open(Path, writable: true);
        var info = new GpioAbi.LineInfo { Line = line };
        return GpioAbi.Try(device, GpioAbi.Call.LineInfo, &info)
            ? new LineState(GpioAbi.Text(info.Name), info.Flags.HasFlag(GpioAbi.LineFlags.Used), GpioAbi.Text(info.Consumer))
            : throw Libc.Failure($"cannot look at line {line} of {Label}");
    }

    /// <summary>The kernel shows a serial port's lines as free, so this looks for the port's device. Null if there is no clash.</summary>
    public string? SerialPortClash(int line) =>
        HeaderPins.SerialPortOn(Label, line) is { } name
        && System.IO.Path.Join(System.IO.Path.GetDirectoryName(Path), name) is var port && File.Exists(port)
            ? $"GPIO {line} is a pin of the serial port {port}, which is switched on. Use another line, or switch the port off."
            : null;

    public void CheckHas(int line)
    {
        if (line < 0 || line >= Lines)
            throw new IOException($"{Label} has lines 0 to {Lines - 1}, not {line}. Give the GPIO number, not the header pin number.");
    }
}

/// <summary>A line as the kernel sees it. The name and the consumer may be empty.</summary>
internal sealed record LineState(string Name, bool IsInUse, string Consumer)
{
    public string InUseMessage(string lineName)
    {
        var user = Consumer == "" ? "the kernel" : $"\"{Consumer}\"";
        return $"{lineName} is in use by {user}. Stop that program or overlay, or use another line.";
    }
}
