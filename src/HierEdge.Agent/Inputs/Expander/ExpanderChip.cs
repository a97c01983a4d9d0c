using System.Device.I2c;
using Iot.Device.Mcp23xxx;

namespace HierEdge.Agent.Inputs.Expander;

/// <summary>An MCP23017 whose pins are all inputs. It fails with an <see cref="IOException"/> that gives the remedy.</summary>
internal sealed class ExpanderChip : IDisposable
{
    // The signature is kept in DEFVAL, which does nothing while interrupts are off. A reset clears it.
    private const ushort Signature = 0xA55A;

    private const byte DirectionAddress = 0x00;
    private const byte ControlAddress = 0x0A;
    private const byte ControlAddressWhenBanked = 0x05;

    private readonly string name;
    private readonly I2cDevice device;
    private readonly Mcp23017 chip;
    private ushort pullUps;

    /// <summary>Configures the chip, whatever state it is in. Bit 0 of <paramref name="pullUps"/> is GPA0.</summary>
    public ExpanderChip(IExpanderBus bus, int address, ushort pullUps)
    {
        name = NameOf(bus, address);
        this.pullUps = pullUps;
        device = bus.Open(address);
        try
        {
            // The binding expects the register layout of a reset chip, but another program's layout survives a reboot.
            device.Write([ControlAddressWhenBanked, 0]);
            device.Write([ControlAddress, 0]);
            chip = new Mcp23017(device);

            // The signature goes first, so that a reset at any later moment shows.
            chip.WriteUInt16(Register.DEFVAL, Signature);
            chip.WriteUInt16(Register.IODIR, ushort.MaxValue);
            chip.WriteUInt16(Register.GPINTEN, 0);
            chip.WriteUInt16(Register.GPPU, pullUps);
            if (chip.ReadUInt16(Register.DEFVAL) == Signature && chip.ReadUInt16(Register.GPPU) == pullUps)
                return;
        }
        catch (IOException error)
        {
            Dispose();
            throw NoAnswer(name, error);
        }
        Dispose();
        throw new IOException($"{name} does not keep its settings. Check that it is an MCP23017, and that no other chip has its address.");
    }

    /// <summary>Why a chip cannot be read, with the remedy; null if something answers. It changes no setting.</summary>
    public static string? Probe(IExpanderBus bus, int address)
    {
        I2cDevice? device = null;
        try
        {
            device = bus.Open(address);
            device.WriteRead([DirectionAddress], stackalloc byte[1]);
            return null;
        }
        catch (IOException error)
        {
            return (device is null ? error : NoAnswer(NameOf(bus, address), error)).Message;
        }
        finally
        {
            device?.Dispose();
        }
    }

    /// <summary>Changes the pull-ups of a chip that is in use. Nothing is sent if they stay the same.</summary>
    public void SetPullUps(ushort wanted)
    {
        try
        {
            if (wanted != pullUps)
                chip.WriteUInt16(Register.GPPU, wanted);
            pullUps = wanted;
        }
        catch (IOException error)
        {
            throw NoAnswer(name, error);
        }
    }

    /// <summary>The electrical level of every pin.</summary>
    public ushort ReadLevels() => Read(Register.GPIO);

    /// <summary>A chip that was reset still answers, but without its pull-ups the levels mean nothing.</summary>
    public void CheckNotReset()
    {
        if (Read(Register.DEFVAL) != Signature)
            throw new IOException($"{name} lost its settings, and is being set up again. Check its supply, and tie RESET to 3.3 V.");
    }

    // The binding closes its device only when it was given a reset or interrupt pin.
    public void Dispose()
    {
        chip?.Dispose();
        device.Dispose();
    }

    private static string NameOf(IExpanderBus bus, int address) => $"expander 0x{address:x2} on I2C bus {bus.Number}";

    private static IOException NoAnswer(string name, IOException error) => new(
        $"{name} does not answer ({error.Message.TrimEnd('.')}). Check its supply, SDA, SCL, RESET and the address pins.", error);

    private ushort Read(Register register)
    {
        try
        {
            return chip.ReadUInt16(register);
        }
        catch (IOException error)
        {
            throw NoAnswer(name, error);
        }
    }
}
