using Chainbound.Binaries;
using Chainbound.Caches;
using Chainbound.ControlFlow;
using Chainbound.Flow;
using Chainbound.Model;

namespace Chainbound.Analysis;

/// <summary>
/// Two files are different memory, except where they can be meant to meet: at equal addresses that one of them takes as volatile. Under
/// coherence, each file's accesses there can take lines from the other.
/// </summary>
internal static class Mailboxes
{
    /// <summary>What a task of another file may do to the memory of <paramref name="own"/>, at that one's addresses.</summary>
    public static Sharers Between((TaskModel Task, TaskGraph Graph) own, (TaskModel Task, TaskGraph Graph) other)
    {
        long shift = other.Task.LoadOffset - own.Task.LoadOffset;
        AddressSpans open = OpenIn(own.Task, own.Graph.Image).With(OpenIn(other.Task, other.Graph.Image).Moved(shift));
        var all = Sharers.Of([other.Graph]);
        return new Sharers(all.Written.Moved(shift).Within(open), all.Used.Moved(shift).Within(open));
    }

    /// <summary>What is declared volatile, and what lies outside the file. A task that lists inputs of its own may have them anywhere.</summary>
    private static AddressSpans OpenIn(TaskModel task, ProgramImage? image)
    {
        if (image is null || task.Volatile.Count > 0)
        {
            return AddressSpans.Everywhere;
        }

        IEnumerable<AddressRange> declared = image.Declarations.Variables.All
            .Where(variable => variable.Type.HasVolatile && !task.IgnoresVolatile).Select(variable => new AddressRange(variable.First, variable.Last));
        var inside = AddressSpans.Of(
            image.Sections.Where(section => section.Size > 0).Select(section => new AddressRange(section.Start, section.Start + (section.Size - 1))));
        return AddressSpans.Of(declared).With(inside.Gaps());
    }
}
