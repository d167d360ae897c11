using Chainbound.Isa;

namespace Chainbound.ControlFlow;

internal enum LinkKind
{
    /// <summary>To the next instruction, because the last one is no transfer or its guard fails.</summary>
    Fall,
    Jump,

    /// <summary>From a call to its return site.</summary>
    Resume,

    /// <summary>From a system call or a wait to the instruction after it.</summary>
    Wake,
    Return,

    /// <summary>A return from a local subroutine that leaves the function which called it too.</summary>
    Unwind,
}

/// <summary>A way out of a block. One that neither returns nor has a block to go to leads to code that never returns.</summary>
internal sealed class Link(Block from, LinkKind kind, CodeAddress target)
{
    public Block From { get; } = from;

    public LinkKind Kind { get; } = kind;

    public CodeAddress Target { get; } = target;

    public Block? To { get; set; }

    /// <summary>Its place among its block's links.</summary>
    public int Index { get; init; }

    /// <summary>Where what flows along it is gathered (see <see cref="Procedure.SlotCount"/>), or -1 if it leads nowhere.</summary>
    public int Slot { get; set; } = -1;

    /// <summary>How many loops it leaves, counted from the innermost loop of its block.</summary>
    public int LoopsLeft { get; set; }
}

/// <summary>A basic block of a procedure. It ends at its first transfer, calls included.</summary>
internal sealed class Block(CodeAddress start, Instruction[] instructions)
{
    public CodeAddress Start { get; } = start;

    /// <summary>Empty for a routine that is not analysed.</summary>
    public Instruction[] Instructions { get; } = instructions;

    public List<Link> Links { get; } = new(2);

    /// <summary>Its place in its procedure's order.</summary>
    public int Index { get; set; }

    /// <summary>The innermost loop that holds it.</summary>
    public CodeLoop? Loop { get; set; }

    /// <summary>Its place among the blocks and loops that lie directly in that loop, or directly in the procedure.</summary>
    public int Place { get; set; }

    public int Predecessors { get; set; }

    /// <summary>The function that it calls, where the instructions alone say so.</summary>
    public CodeAddress? Callee { get; init; }

    /// <summary>Set on a copy of a helper that jumps by a table after its call: the address of that call. Each call has its own copy.</summary>
    public ulong? TableCall { get; init; }

    /// <summary>Whether it stands for a wait, at which a job ends. It then has no instructions.</summary>
    public bool IsWait { get; init; }

    /// <summary>The address by which its jump's targets are known.</summary>
    public ulong JumpAddress => TableCall ?? LastAddress;

    public bool IsIndirectJump => Transfer == Transfer.IndirectJump || TableCall is not null;

    public Transfer Transfer => Instructions.Length == 0 ? Transfer.Return : Instructions[^1].Transfer;

    public ulong LastAddress => Instructions.Length == 0 ? Start.Address : Instructions[^1].At.Address;

    public Link Add(LinkKind kind, CodeAddress target = default)
    {
        Links.Add(new Link(this, kind, target) { Index = Links.Count });
        return Links[^1];
    }

    public Link? Find(LinkKind kind)
    {
        foreach (Link link in Links)
        {
            if (link.Kind == kind)
            {
                return link;
            }
        }

        return null;
    }
}

/// <summary>A natural loop of a procedure: its blocks from Header.Index to Last.</summary>
internal sealed class CodeLoop(Block header, CodeLoop? parent, int index, int place)
{
    public Block Header { get; } = header;

    public CodeLoop? Parent { get; } = parent;

    public int Index { get; } = index;

    /// <summary>As <see cref="Block.Place"/>, in the parent.</summary>
    public int Place { get; } = place;

    public int Last { get; set; }

    /// <summary>How many blocks and loops lie directly in it.</summary>
    public int Places { get; set; }

    public bool Contains(Block? block) => block is not null && block.Index >= Header.Index && block.Index <= Last;
}

/// <summary>
/// The code that one call runs: a function with all that it jumps to, tail calls included, and without the code that never returns.
/// It is reducible. Its blocks are in topological order but for back edges, and each loop's blocks are together.
/// </summary>
internal sealed class Procedure(CodeAddress entry, Block[] blocks, CodeLoop[] loops, int places)
{
    public CodeAddress Entry { get; } = entry;

    /// <summary>Empty if it never returns.</summary>
    public Block[] Blocks { get; } = blocks;

    public CodeLoop[] Loops { get; } = loops;

    /// <summary>How many blocks and loops lie directly in it.</summary>
    public int Places { get; } = places;

    public int ReturnSlot => Blocks.Length + Loops.Length;

    public int UnwindSlot => ReturnSlot + 1;

    /// <summary>There is a slot for each block, one for the back edges of each loop, and one for each way of returning.</summary>
    public int SlotCount => UnwindSlot + 1;

    public int BackSlot(CodeLoop loop) => Blocks.Length + loop.Index;

    public ArraySegment<Block> BlocksOf(CodeLoop loop) => new(Blocks, loop.Header.Index, loop.Last - loop.Header.Index + 1);
}
