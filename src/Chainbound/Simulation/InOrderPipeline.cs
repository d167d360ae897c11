using Chainbound.Isa;

namespace Chainbound.Simulation;

/// <summary>The cycles in which a job's latest instruction entered the stages. A new one is empty: no time is below 0.</summary>
internal struct InOrderPipeline
{
    private long decode;
    private long execute;
    private long memory;
    private long writeBack;
    private RegisterSet loaded;

    /// <summary>When the latest instruction that can load or store entered write-back.</summary>
    public long DataDone { get; private set; }

    public readonly long JobEnd => writeBack + 1;

    /// <summary>Takes an instruction from the end of its fetch to the memory stage, and gives that cycle.</summary>
    public long Issue(Operation operation, long fetched)
    {
        decode = Math.Max(fetched, execute);
        execute = Math.Max(decode + 1, operation.Reads.Overlaps(loaded) ? writeBack : memory);
        memory = Math.Max(execute + operation.ExecuteCycles, writeBack);
        return memory;
    }

    /// <summary>Takes it on from the end of its data accesses, and gives the cycle in which the next instruction's fetch starts.</summary>
    public long Retire(Operation operation, long accessed, bool taken)
    {
        writeBack = Math.Max(memory + 1, accessed);
        loaded = operation.Loads;
        DataDone = operation.CanAccessData ? writeBack : DataDone;
        return taken ? execute + 1 : decode;
    }
}
