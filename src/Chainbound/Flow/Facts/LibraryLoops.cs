using Chainbound.Binaries;
using Chainbound.ControlFlow;

namespace Chainbound.Flow.Facts;

/// <summary>
/// Bounds for the loops of libgcc's arithmetic that ranges alone cannot show, because they rest on a bit being set somewhere
/// in a pair of registers. Each of these loops shifts an operand by at least one bit an iteration, until it is used up or normalised.
/// </summary>
internal static class LibraryLoops
{
    public static LoopLimit? LimitOf(SymbolTable symbols, CodeLoop loop) =>
        symbols.FunctionAt(loop.Header.Start.Address)?.Name switch
        {
            "__aeabi_fmul" or "__mulsf3" or "__aeabi_fdiv" or "__divsf3" => new LoopLimit(1, 32, null),
            "__aeabi_dmul" or "__muldf3" or "__aeabi_ddiv" or "__divdf3" or "__udivmoddi4" => new LoopLimit(1, 64, null),
            _ => null,
        };
}
