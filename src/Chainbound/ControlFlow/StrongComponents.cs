namespace Chainbound.ControlFlow;

/// <summary>Tarjan's algorithm, with a stack of its own since functions can be long.</summary>
internal static class StrongComponents
{
    /// <summary>
    /// The components of the blocks that the first reaches, in topological order. With <paramref name="cutFirst"/>, links to it do not count.
    /// </summary>
    public static List<List<Block>> InOrder(Block first, HashSet<Block> blocks, bool cutFirst)
    {
        var components = new List<List<Block>>();
        var numbers = new Dictionary<Block, int>(blocks.Count) { [first] = 0 };
        List<Block> open = [first];
        List<(Block Block, int NextLink, int Lowest)> path = [(first, first.Links.Count - 1, 0)];
        while (path.Count > 0)
        {
            (Block block, int next, int lowest) = path[^1];
            if (next >= 0)
            {
                Block? target = block.Links[next].To;
                bool counts = target is not null && blocks.Contains(target) && !(cutFirst && target == first);
                path[^1] = (block, next - 1, counts && numbers.TryGetValue(target!, out int number) ? Math.Min(lowest, number) : lowest);
                if (counts && numbers.TryAdd(target!, open.Count))
                {
                    path.Add((target!, target!.Links.Count - 1, open.Count));
                    open.Add(target);
                }

                continue;
            }

            path.RemoveAt(path.Count - 1);
            if (lowest < numbers[block])
            {
                path[^1] = path[^1] with { Lowest = Math.Min(path[^1].Lowest, lowest) };
                continue;
            }

            components.Add(open[lowest..]);
            foreach (Block member in components[^1])
            {
                numbers[member] = int.MaxValue;
            }

            open.RemoveRange(lowest, open.Count - lowest);
        }

        components.Reverse();
        return components;
    }
}
