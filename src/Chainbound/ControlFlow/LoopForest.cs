using Chainbound.Model;

namespace Chainbound.ControlFlow;

/// <summary>Finds the loops of a procedure's blocks, and orders them. A loop with several entries gets copies of the parts that lead to its header.</summary>
internal sealed class LoopForest
{
    private const int MostCopies = 20_000;

    private readonly List<Block> order = [];
    private readonly List<CodeLoop> loops = [];
    private readonly Func<ulong, bool> preferredHeader;
    private int copies;

    private LoopForest(Func<ulong, bool> preferredHeader) => this.preferredHeader = preferredHeader;

    /// <summary>The first block is the entry, and reaches all others. Where a loop has several entries, a preferred one is its header.</summary>
    public static Procedure Build(List<Block> blocks, Func<ulong, bool> preferredHeader)
    {
        var forest = new LoopForest(preferredHeader);
        int places = forest.Arrange(blocks, blocks[0], null);
        var procedure = new Procedure(blocks[0].Start, [.. forest.order], [.. forest.loops], places);
        foreach (Link link in forest.order.SelectMany(block => block.Links))
        {
            CodeLoop? common = link.From.Loop;
            for (; common is not null && !common.Contains(link.To); common = common.Parent)
            {
                link.LoopsLeft++;
            }

            link.To?.Predecessors += 1;
            link.Slot = link.To is null
                ? link.Kind switch { LinkKind.Return => procedure.ReturnSlot, LinkKind.Unwind => procedure.UnwindSlot, _ => -1 }
                : link.To == common?.Header ? procedure.BackSlot(common) : link.To.Index;
        }

        return procedure;
    }

    /// <summary>Appends the blocks of a loop's body, or of the whole procedure. Returns how many blocks and loops lie directly in it.</summary>
    private int Arrange(List<Block> blocks, Block first, CodeLoop? loop)
    {
        List<List<Block>> components;
        List<Link>[] entries;
        int before;
        do
        {
            before = copies;
            components = StrongComponents.InOrder(first, [.. blocks], loop is not null);
            entries = Entries(components, loop?.Header);
            for (int index = 0; index < components.Count; index++)
            {
                MakeSingleEntry(components[index], entries[index], blocks);
            }
        }
        while (copies > before);

        int places = 0;
        for (int index = 0; index < components.Count; index++)
        {
            (List<Block> component, Block header) = (components[index], entries[index] is [var entry, ..] ? entry.To! : first);
            if (component.Count == 1 && (header == loop?.Header || !header.Links.Exists(link => link.To == header)))
            {
                (header.Index, header.Loop, header.Place) = (order.Count, loop, places++);
                order.Add(header);
                continue;
            }

            var inner = new CodeLoop(header, loop, loops.Count, places++);
            loops.Add(inner);
            inner.Places = Arrange(component, header, inner);
            inner.Last = order.Count - 1;
        }

        return places;
    }

    /// <summary>The links into each component from the others.</summary>
    private static List<Link>[] Entries(List<List<Block>> components, Block? header)
    {
        var componentOf = new Dictionary<Block, int>(components.Count);
        var entries = new List<Link>[components.Count];
        for (int index = 0; index < components.Count; index++)
        {
            entries[index] = [];
            components[index].ForEach(block => componentOf[block] = index);
        }

        foreach (Block block in components.SelectMany(component => component))
        {
            foreach (Link link in block.Links)
            {
                if (link.To is not null && link.To != header && componentOf.TryGetValue(link.To, out int target) && target != componentOf[block])
                {
                    entries[target].Add(link);
                }
            }
        }

        return entries;
    }

    /// <summary>The blocks of the component that its other entries reach before they come to the header.</summary>
    private static List<Block> EntryPart(HashSet<Block> component, List<Link> entries, Block header)
    {
        HashSet<Block> seen = [header];
        List<Block> part = [.. entries.Select(link => link.To!).Where(seen.Add)];
        for (int i = 0; i < part.Count; i++)
        {
            part.AddRange(part[i].Links.Select(link => link.To).OfType<Block>().Where(block => component.Contains(block) && seen.Add(block)));
        }

        return part;
    }

    /// <summary>Whether a cycle through the block avoids all entries. As the component's header it would merge that loop with the one around it.</summary>
    private static bool LiesInInnerLoop(HashSet<Block> component, List<Link> entries, Block block)
    {
        HashSet<Block> seen = [.. entries.Select(link => link.To!)];
        List<Block> reached = [block];
        for (int i = 0; i < reached.Count; i++)
        {
            reached.AddRange(reached[i].Links.Select(link => link.To).OfType<Block>().Where(next => component.Contains(next) && seen.Add(next)));
        }

        return reached.LastIndexOf(block) > 0;
    }

    /// <summary>The copies may enter later components, so those have to be looked at again.</summary>
    private void MakeSingleEntry(List<Block> component, List<Link> entries, List<Block> blocks)
    {
        if (entries.Count < 2 || entries.TrueForAll(link => link.To == entries[0].To))
        {
            return;
        }

        HashSet<Block> members = [.. component];
        (Block header, List<Block> part) = entries.Select(link => link.To!)
            .Concat(component.Where(block => preferredHeader(block.Start.Address) && !LiesInInnerLoop(members, entries, block))).Distinct()
            .Select(candidate => (Header: candidate, Part: EntryPart(members, entries, candidate)))
            .MinBy(choice => (!preferredHeader(choice.Header.Start.Address), choice.Part.Count, choice.Header.Start.Address));
        if ((copies += part.Count) > MostCopies)
        {
            throw new ChainboundException(FailureKind.Unbounded, new Diagnostic(
                null,
                $"the loops at 0x{header.Start.Address:x} are entered at too many places to be told apart",
                "give the function a cost with a 'routines' flow fact, or write its jumps as a switch inside one loop"));
        }

        Dictionary<Block, Block> copyOf = part.ToDictionary(block => block,
            block => new Block(block.Start, block.Instructions) { Callee = block.Callee, TableCall = block.TableCall });
        foreach (Block block in part)
        {
            blocks.Add(copyOf[block]);
            foreach (Link link in block.Links)
            {
                copyOf[block].Add(link.Kind, link.Target).To = link.To is null ? null : copyOf.GetValueOrDefault(link.To, link.To);
            }
        }

        entries.ForEach(link => link.To = copyOf.GetValueOrDefault(link.To!, header));
    }
}
