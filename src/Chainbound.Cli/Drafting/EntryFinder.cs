using Chainbound.Binaries;
using Chainbound.Isa;

namespace Chainbound.Cli.Drafting;

/// <summary>Guesses which functions of a program are its tasks, from one pass over each. No bound rests on the guess.</summary>
internal static class EntryFinder
{
    /// <summary>
    /// A <c>main</c> that returns is the one task. Otherwise the program is firmware, and its tasks are the functions that
    /// return and that only start-up code and endless dispatch loops call.
    /// </summary>
    public static List<Symbol> Find(ProgramImage image)
    {
        Architecture architecture = Architectures.For(image);
        List<Outline> functions =
        [
            .. image.Symbols.All.Where(symbol => symbol.Kind == SymbolKind.Function && symbol.Size > 0 && image.Symbols.FunctionAt(symbol.Address) == symbol)
                .Select(function => Scan(image, architecture, function)),
        ];
        if (image.Symbols.Named("main") is [var main] && !functions.Exists(function => function.Symbol.Address == main.Address && !function.Returns))
        {
            return [main];
        }

        HashSet<ulong> helpers = [.. functions.Where(function => function.Returns).SelectMany(function => function.Callees)];
        return [.. functions.Where(function => function.Returns && !helpers.Contains(function.Symbol.Address) && !IsRuntime(function.Symbol.Name))
            .Select(function => function.Symbol)];
    }

    // Reserved names belong to the compiler and the C library, but _Z starts every C++ name. Vendors call exception vectors *_Handler.
    private static bool IsRuntime(string name) =>
        (name.StartsWith('_') && !name.StartsWith("_Z", StringComparison.Ordinal))
        || name.EndsWith("_Handler", StringComparison.Ordinal) || name.EndsWith("_IRQHandler", StringComparison.Ordinal)
        || name is "memcpy" or "memmove" or "memset" or "exit" or "atexit" or "frame_dummy" or "register_fini" or "SystemInit";

    private static Outline Scan(ProgramImage image, Architecture architecture, Symbol function)
    {
        var callees = new List<ulong>();
        var constants = new Dictionary<Register, ulong>();
        bool returns = false;
        for (CodeAddress at = architecture.CodeAt(function.Value); function.Contains(at.Address) && !image.CodeAt(at.Address).IsEmpty;)
        {
            Instruction instruction = architecture.Decode(at, image.CodeAt(at.Address));
            if (image.Symbols.MappingAt(at.Address) != 'd')
            {
                ulong? target = TargetOf(instruction, architecture, constants);
                bool leaves = target is { } address && !function.Contains(address);
                returns |= instruction.Transfer == Transfer.Return || (leaves && instruction.Transfer is Transfer.Jump or Transfer.IndirectJump);
                callees.AddRange(leaves ? [target!.Value] : []);
            }

            at = instruction.Next.Address > at.Address ? instruction.Next : at with { Address = at.Address + 2 };
        }

        return new Outline(function, returns, callees);
    }

    // A far call builds its target in a register just before it, so constants are followed in straight code.
    private static ulong? TargetOf(Instruction instruction, Architecture architecture, Dictionary<Register, ulong> constants)
    {
        foreach (Effect effect in instruction.Effects)
        {
            if (effect is Compute compute && ValueOf(compute.Left) is { } left && ValueOf(compute.Right) is { } right)
            {
                constants[compute.Target] = Semantics.Evaluate(compute.Operator, compute.Width, left, right);
            }
            else
            {
                constants.Clear();
            }
        }

        return instruction.Transfer switch
        {
            Transfer.Jump or Transfer.Call => instruction.Target.Address,
            Transfer.IndirectJump or Transfer.IndirectCall when constants.TryGetValue(instruction.TargetRegister, out ulong value) =>
                architecture.CodeAt(value).Address,
            _ => null,
        };

        ulong? ValueOf(Operand operand) => operand.IsConstant ? operand.Constant : constants.TryGetValue(operand.Register, out ulong known) ? known : null;
    }

    private sealed record Outline(Symbol Symbol, bool Returns, List<ulong> Callees);
}
