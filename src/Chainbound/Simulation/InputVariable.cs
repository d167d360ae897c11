using Chainbound.Binaries;
using Chainbound.Model;

namespace Chainbound.Simulation;

/// <summary>Memory that the user has declared volatile or given a range, as elements of equal size.</summary>
internal sealed record InputVariable(ulong Start, ulong Size, int ElementSize, ValueRange? Range)
{
    private const int UsualSize = 4;

    public static InputVariable Resolve(ProgramImage image, Place at, ulong? size, int? elementSize, ValueRange? range, SourcePosition? position)
    {
        (ulong start, Symbol? symbol) = at switch
        {
            SymbolPlace named when image.Symbols.Resolve(named.Symbol, position, "the variable") is var found =>
                (unchecked(found.Address + (ulong)named.Offset), found),
            AddressPlace numbered => (numbered.Address, null),
            _ => throw new ChainboundException(FailureKind.BadInput,
                new Diagnostic(position, $"'{at}' is a source line, not memory", "name a variable or an address")),
        };
        ulong bytes = size ?? (symbol?.Contains(start) == true ? symbol.Size - (start - symbol.Address) : (ulong)(elementSize ?? UsualSize));
        return new InputVariable(start, bytes, elementSize ?? (bytes is 1 or 2 or 4 or 8 ? (int)bytes : UsualSize), range);
    }

    public bool Overlaps(ulong address, ulong bytes) => unchecked(address - Start < Size || Start - address < bytes);

    /// <summary>Its elements that overlap some bytes. The last may be cut short.</summary>
    public IEnumerable<(ulong Address, int Size)> ElementsIn(ulong address, ulong bytes)
    {
        ulong step = (ulong)ElementSize;
        for (ulong offset = address > Start ? (address - Start) / step * step : 0; offset < Size; offset += step)
        {
            if (Start + offset >= address && Start + offset - address >= bytes)
            {
                yield break;
            }

            yield return (Start + offset, (int)Math.Min(step, Size - offset));
        }
    }
}
