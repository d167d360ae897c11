using Chainbound.Model;

namespace Chainbound.Simulation;

/// <summary>
/// Orders what cores do to each other. A core runs ahead until it needs the bus or memory that another core shares. Once
/// every core waits, the earliest request is served: a core's requests never go back in time, so none can come before it.
/// </summary>
internal static class Lockstep
{
    /// <summary>The cores are in ascending order.</summary>
    public static void Run(SystemModel system, Core[] cores)
    {
        var bus = new BusArbiter(system.Platform.Bus, system.CoreCount);
        foreach (Core core in cores)
        {
            core.Advance();
        }

        while (true)
        {
            (Core? next, long start) = bus.Next(cores);

            // Shared memory goes first in a tie, as the same instruction may ask for the bus in that cycle too.
            if (FirstForSharedMemory(cores) is { } sharer && sharer.RequestTime <= start)
            {
                sharer.GrantSharedMemory();
            }
            else if (next is not null)
            {
                bus.Occupy(next.Number, start);
                next.GrantBus(start);
            }
            else
            {
                return;
            }
        }
    }

    private static Core? FirstForSharedMemory(Core[] cores)
    {
        Core? first = null;
        foreach (Core core in cores)
        {
            if (core.Awaits == Resource.SharedMemory && (first is null || core.RequestTime < first.RequestTime))
            {
                first = core;
            }
        }

        return first;
    }
}
