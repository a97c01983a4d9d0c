namespace HierEdge.Agent.Tests.Inputs.Expander;

/// <summary>The registers of an MCP23017 as its data sheet gives them, with an open-collector meter on each pin.</summary>
internal sealed class FakeMcp23017
{
    public const int Iodir = 0, Ipol = 1, Iocon = 5, Gppu = 6, Gpio = 9, Olat = 10;

    private const byte Bank = 0x80, Seqop = 0x20;

    private readonly byte[,] registers = new byte[11, 2];
    private int pointer;

    public FakeMcp23017() => Reset();

    /// <summary>For each pin, the level that is driven at a time in milliseconds; null while the wire is open.</summary>
    public Dictionary<int, Func<double, bool?>> Wires { get; } = [];

    public bool IsPowered { get; set; } = true;

    /// <summary>Stands for another kind of chip at this address.</summary>
    public bool IgnoresWrites { get; set; }

    public int RegisterWrites { get; private set; }

    public int this[int register]
    {
        get => registers[register, 0] | (registers[register, 1] << 8);
        set => (registers[register, 0], registers[register, 1]) = ((byte)value, (byte)(value >> 8));
    }

    private bool IsBanked => (this[Iocon] & Bank) != 0;

    private (int Register, int Port) Addressed => IsBanked ? (pointer & 0x0F, pointer >> 4) : (pointer >> 1, pointer & 1);

    public void Reset()
    {
        Array.Clear(registers);
        this[Iodir] = 0xFFFF;
        pointer = 0;
    }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        pointer = bytes[0];
        foreach (var value in IgnoresWrites ? [] : bytes[1..])
        {
            var (register, port) = Addressed;
            RegisterWrites++;
            if (register == Iocon)
                this[Iocon] = value * 0x0101;
            else
                registers[register == Gpio ? Olat : register, port] = value;
            Step();
        }
    }

    public void Read(Span<byte> bytes, double nowMs)
    {
        foreach (ref var value in bytes)
        {
            var (register, port) = Addressed;
            value = register == Gpio ? (byte)(Levels(nowMs) >> (8 * port)) : registers[register, port];
            Step();
        }
    }

    // An open wire with no pull-up follows the mains hum, slowly enough to pass for pulses.
    private int Levels(double nowMs)
    {
        var levels = 0;
        for (var pin = 0; pin < 16; pin++)
        {
            var isHigh = Wires.GetValueOrDefault(pin)?.Invoke(nowMs) ?? (((this[Gppu] >> pin) & 1) == 1 || nowMs % 40 < 20);
            levels |= isHigh ? 1 << pin : 0;
        }
        return ((levels ^ this[Ipol]) & this[Iodir]) | (this[Olat] & ~this[Iodir]);
    }

    private void Step()
    {
        if ((this[Iocon] & Seqop) == 0)
            pointer = IsBanked ? pointer + 1 : (pointer + 1) % 0x16;
        else if (!IsBanked)
            pointer ^= 1;
    }
}
